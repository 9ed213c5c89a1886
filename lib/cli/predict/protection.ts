// Lays a plan's buckets, clusters, apps, schedules and replications over an account.
import { APPS, SCHEDULES, type App } from "../../../providers/astra/api/wire/apps";
import { destinationOutlives, MIRRORS } from "../../../providers/astra/api/wire/mirrors";
import {
  CLUSTERS,
  isInCluster,
  MANAGED_CLUSTERS,
  NAMESPACES,
} from "../../../providers/astra/api/wire/topology";
import type { Inventory } from "../../../providers/astra/core/catalog/inventory";
import { mapNamespaces } from "../../../providers/astra/protection/replication/mapping";
import { isMarked, textIn } from "../terraform/plan-json";
import { ofType, writes, type Change } from "./changes";
import { leavesAlone, newItem, removes, type Concern, type Draft } from "./draft";
import { isGiven, resolve } from "./references";
import { BUCKET_CHOICE, layThroughCatalog, writeThroughCatalog } from "./through-catalog";

const ANYWHERE: Concern = { part: "namespaces", fields: null };
const ANY_CLUSTER: Concern = { part: "clusters", fields: null };
const KEPT: Concern = {
  part: "namespaces",
  fields: ["snapshots", "backups", "buckets", "findings", "causes"],
};
const TIMING: Concern = { part: "namespaces", fields: ["findings", "causes"] };

function layClusters(draft: Draft): void {
  const { inventory, live, changes } = draft;
  layThroughCatalog(draft, "astra_cloud");
  layThroughCatalog(draft, "astra_cluster");
  const isGone = (id: string): boolean =>
    live.get(CLUSTERS, id) !== undefined && !inventory.get(CLUSTERS, id);
  draft.keep(NAMESPACES, ({ clusterID }) => !isGone(clusterID));
  draft.keep(MANAGED_CLUSTERS, ({ id }) => !isGone(id));
  draft.remove("astra_managed_cluster", MANAGED_CLUSTERS);

  // A managed cluster is its cluster, as the plan leaves that, with defaults of its own.
  const written = ofType(changes, "astra_managed_cluster").filter(writes);
  for (const change of written)
    draft.setId(change, resolve(draft, change, "cluster_id", ANYWHERE, ANY_CLUSTER));
  const ids = new Set([
    ...inventory.all(MANAGED_CLUSTERS).map(({ id }) => id),
    ...written.map((it) => draft.idOf(it)),
  ]);
  const managed = [...ids].flatMap((id) => {
    const cluster = inventory.get(CLUSTERS, id);
    const held = inventory.get(MANAGED_CLUSTERS, id);
    const isWritten = cluster !== live.get(CLUSTERS, id);
    return (held && cluster && isWritten ? { ...held, state: cluster.state } : (held ?? cluster)) ?? [];
  });
  inventory.add(MANAGED_CLUSTERS, managed);
  writeThroughCatalog(draft, "astra_managed_cluster");
  draft.keep(MANAGED_CLUSTERS, ({ id }) => managed.some((it) => it.id === id));
}

function selectionOf(change: Change, draft: Draft): App["namespaceScopedResources"] {
  const entries = draft.known(change, "namespaces", ANYWHERE) as
    { name: string; label_selectors: string[] | null }[] | undefined;
  return entries?.map(({ name, label_selectors: selectors }) => ({
    namespace: name,
    labelSelectors: selectors ?? [],
  }));
}

function layApps(draft: Draft): void {
  draft.remove("astra_app", APPS);
  draft.write("astra_app", APPS, (change, { clusterID, state }) => ({
    // An apply waits until a new app is ready.
    state: change.action === "update" ? state : "ready",
    name: draft.text(change, "name", { part: "namespaces", fields: ["apps", "causes"] }),
    clusterID: resolve(draft, change, "cluster_id", ANYWHERE) || clusterID,
    namespaceScopedResources: selectionOf(change, draft),
  }));
  draft.keep(
    APPS,
    ({ clusterID }) => !clusterID || draft.inventory.get(MANAGED_CLUSTERS, clusterID) !== undefined,
  );
}

const bucketIdOf = (change: Change, draft: Draft): string =>
  isMarked(change.resource.change.after_unknown.bucket_id) && isGiven(change, "bucket_id")
    ? resolve(draft, change, "bucket_id", BUCKET_CHOICE)
    : (textIn(change.after, "bucket_id")?.toLowerCase() ?? "");

function laySchedules(draft: Draft): void {
  draft.remove("astra_schedule", SCHEDULES);
  draft.write("astra_schedule", SCHEDULES, (change, current) => ({
    appID: resolve(draft, change, "app_id", ANYWHERE),
    enabled: draft.known(change, "enabled", KEPT) === true,
    snapshotRetention: Number(draft.known(change, "snapshot_retention", KEPT) ?? 0),
    backupRetention: Number(draft.known(change, "backup_retention", KEPT) ?? 0),
    bucketID: leavesAlone(change, "bucket_id") ? current.bucketID : bucketIdOf(change, draft),
    // These give the period, by which a schedule or its app may be overdue.
    granularity: draft.text(change, "granularity", TIMING),
    dayOfMonth: Number(draft.known(change, "day_of_month", TIMING)) || null,
    recurrenceRule: (draft.known(change, "recurrence_rule", TIMING) as string | null | undefined) ?? "",
  }));
}

/** A replication keeps a standby app at its destination. Once it has failed over, that app outlives it. */
function layReplications(draft: Draft): void {
  const changes = ofType(draft.changes, "astra_replication");
  const ended = changes.filter((it) => removes(it) && !destinationOutlives(it.before?.state));
  const erased = new Set(ended.map(({ before }) => before?.destination_app_id));
  draft.keep(APPS, ({ id }) => !erased.has(id));
  draft.remove("astra_replication", MIRRORS);
  const unreplicated = new Set(changes.filter(removes).map(({ before }) => before?.app_id));
  draft.keep(SCHEDULES, ({ replicate, appID }) => !replicate || !unreplicated.has(appID));
  const intervals = new Map(
    changes
      .filter((it) => it.action === "update" && !leavesAlone(it, "every_minutes"))
      .map((it) => [
        draft.idOf(it),
        { cadence: { every_minutes: draft.known(it, "every_minutes", TIMING) } },
      ]),
  );
  if (intervals.size > 0)
    draft.inventory.add(
      MIRRORS,
      draft.inventory.all(MIRRORS).map((it) => ({ ...it, ...intervals.get(it.id) })),
    );

  const standbys = changes
    .filter((it) => it.action === "create" || (writes(it) && removes(it)))
    .flatMap((change): App[] => {
      const source = draft.inventory.get(APPS, resolve(draft, change, "app_id", ANYWHERE));
      const mapping = (draft.known(change, "namespace_mapping", ANYWHERE) ?? {}) as Record<string, string>;
      if (!source) return [];
      const selection = source.namespaceScopedResources?.flatMap((it) =>
        mapNamespaces([it.namespace], mapping).map((namespace) => ({ ...it, namespace })),
      );
      return [
        {
          ...newItem(APPS),
          name: source.name,
          state: "ready",
          clusterID: resolve(draft, change, "destination_cluster_id", ANYWHERE),
          namespaceScopedResources: selection,
          replicationSourceAppID: source.id,
        },
      ];
    });
  draft.append(APPS, standbys);
}

/** Whether the plan takes away every managed cluster that has the namespace. */
export function isNamespaceLost({ live, inventory }: Draft, id: string): boolean {
  const clusterIds = live
    .where(NAMESPACES, "id", id.toLowerCase())
    .filter(isInCluster)
    .map(({ clusterID }) => clusterID);
  const isManagedIn = (objects: Inventory): boolean =>
    clusterIds.some((it) => objects.get(MANAGED_CLUSTERS, it));
  return isManagedIn(live) && !isManagedIn(inventory);
}

export function layProtection(draft: Draft): void {
  layThroughCatalog(draft, "astra_bucket");
  layClusters(draft);
  layApps(draft);
  laySchedules(draft);
  layReplications(draft);
}
