import type { AstraApi } from "../../../providers/astra/api/client";
import * as kinds from "../../../providers/astra/api/kinds";
import type { Principals } from "../../../providers/astra/ldap/casualties";
import { findLdapSetting } from "../../../providers/astra/ldap/setting";

/** Everything in one account that a report or an export looks at. */
export interface Inventory extends Principals {
  readonly accountId: string;
  readonly ldap: kinds.Setting | undefined;
  readonly credentials: readonly kinds.Credential[];
  readonly certificates: readonly kinds.Certificate[];
  readonly clouds: readonly kinds.Cloud[];
  readonly buckets: readonly kinds.Bucket[];
  readonly clusters: readonly kinds.Cluster[];
  readonly managedClusters: readonly kinds.Cluster[];
  readonly namespaces: readonly kinds.Namespace[];
  /** Those of managed clusters. */
  readonly storageClasses: readonly kinds.ItemOf<typeof kinds.STORAGE_CLASSES>[];
}

export async function readInventory(api: AstraApi): Promise<Inventory> {
  const list = <T extends kinds.Item>(kind: kinds.Kind<T>): Promise<T[]> => api.of(kind).list();
  const [
    users,
    groups,
    bindings,
    ldap,
    credentials,
    certificates,
    clouds,
    buckets,
    clusters,
    candidates,
    namespaces,
  ] = await Promise.all([
    list(kinds.USERS),
    list(kinds.GROUPS),
    list(kinds.ROLE_BINDINGS),
    findLdapSetting(api),
    list(kinds.CREDENTIALS),
    list(kinds.CERTIFICATES),
    list(kinds.CLOUDS),
    list(kinds.BUCKETS),
    list(kinds.CLUSTERS),
    list(kinds.MANAGED_CLUSTERS),
    list(kinds.NAMESPACES),
  ]);
  const managedClusters = candidates.filter(kinds.isManaged);
  const storageClasses = await Promise.all(
    managedClusters.map(({ id }) => api.of(kinds.STORAGE_CLASSES, { kind: kinds.CLUSTERS, id }).list()),
  );
  return {
    users,
    groups,
    bindings: bindings.filter((it) => !kinds.isParked(it)),
    ldap,
    credentials,
    certificates,
    clouds,
    buckets,
    clusters,
    managedClusters,
    namespaces,
    accountId: api.connection.accountId,
    storageClasses: storageClasses.flat(),
  };
}

/** Astra adds a group's members as users at their first login. They have no binding of their own. */
export function importedAtLogin({ users, bindings }: Inventory): Set<string> {
  const bound = new Set(bindings.map(({ userID }) => userID));
  return new Set(
    users.filter(({ id, authProvider }) => authProvider === "ldap" && !bound.has(id)).map(({ id }) => id),
  );
}

/** Clusters that someone added, as opposed to those that a public cloud discovered. */
export function addedClusters({ clusters, clouds }: Inventory): kinds.Cluster[] {
  return clusters.filter(({ cloudID }) =>
    clouds.some(({ id, cloudType }) => id === cloudID && cloudType === "private"),
  );
}
