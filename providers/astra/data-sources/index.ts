import type { DataSource } from "../store/session";
import { bucket, buckets } from "./buckets";
import { cloud, clouds } from "./clouds";
import { cluster, clusters, managedClusters } from "./clusters";
import { ldapGroups, ldapUsers } from "./directory";
import { group, groups } from "./groups";
import { namespace, namespaces } from "./namespaces";
import { roleBindings } from "./role-bindings";
import { storageBackends } from "./storage-backends";
import { storageClass, storageClasses } from "./storage-classes";
import { user, users } from "./users";

export const dataSources: readonly DataSource[] = [
  bucket,
  buckets,
  cloud,
  clouds,
  cluster,
  clusters,
  group,
  groups,
  ldapGroups,
  ldapUsers,
  managedClusters,
  namespace,
  namespaces,
  roleBindings,
  storageBackends,
  storageClass,
  storageClasses,
  user,
  users,
];
