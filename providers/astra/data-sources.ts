import { NIL_UUID } from "./api/wire/shapes";
import type { DataSource } from "./core/session";
import { NoSingleMatch } from "./core/store/find";
import { group, groups } from "./identity/group-lookups";
import { ldapGroups, ldapUsers } from "./identity/ldap/lookups";
import { roleBindings } from "./identity/role-binding/lookups";
import { user, users } from "./identity/user/lookups";
import { bucket, buckets } from "./infrastructure/bucket/lookups";
import { cloud, clouds } from "./infrastructure/cloud/lookups";
import { cluster, clusters, managedClusters } from "./infrastructure/cluster/lookups";
import { namespace, namespaces } from "./infrastructure/cluster/namespace-lookups";
import { storageClass, storageClasses } from "./infrastructure/cluster/storage-class-lookups";
import { entitlements } from "./infrastructure/entitlement-lookups";
import { settings } from "./infrastructure/setting-lookups";
import { storageBackends } from "./infrastructure/storage-backend-lookups";
import { app, apps, backups, snapshots } from "./protection/app/lookups";
import { replications } from "./protection/replication/lookups";

/** In a drift check, a look-up that finds nothing returns the nil id instead of failing. `drift` then warns of it. */
const tolerant = (source: DataSource): DataSource => ({
  ...source,
  read: (config, context) =>
    source.read(config, context).catch((error: unknown) => {
      if (!(error instanceof NoSingleMatch) || context.session.forReport !== "drift") throw error;
      return { id: NIL_UUID, ids: [] };
    }),
});

export const dataSources: readonly DataSource[] = [
  app,
  apps,
  backups,
  bucket,
  buckets,
  cloud,
  clouds,
  cluster,
  clusters,
  entitlements,
  group,
  groups,
  ldapGroups,
  ldapUsers,
  managedClusters,
  namespace,
  namespaces,
  replications,
  roleBindings,
  settings,
  snapshots,
  storageBackends,
  storageClass,
  storageClasses,
  user,
  users,
].map(tolerant);
