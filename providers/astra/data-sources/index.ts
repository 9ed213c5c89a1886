import { NIL_UUID } from "../api/wire/shapes";
import { NoSingleMatch } from "../store/find";
import type { DataSource } from "../store/session";
import { app, apps, backups, snapshots } from "./apps";
import { bucket, buckets } from "./buckets";
import { cloud, clouds } from "./clouds";
import { cluster, clusters, managedClusters } from "./clusters";
import { ldapGroups, ldapUsers } from "./directory";
import { entitlements } from "./entitlements";
import { group, groups } from "./groups";
import { namespace, namespaces } from "./namespaces";
import { roleBindings } from "./role-bindings";
import { storageBackends } from "./storage-backends";
import { storageClass, storageClasses } from "./storage-classes";
import { user, users } from "./users";

/** A drift check goes on without what a look-up no longer finds, and reports the nil id. */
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
  roleBindings,
  snapshots,
  storageBackends,
  storageClass,
  storageClasses,
  user,
  users,
].map(tolerant);
