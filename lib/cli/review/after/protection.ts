// Lays a plan's clusters, apps, schedules and replications over an account.
import { APPS, SCHEDULES, type App } from "../../../../providers/astra/api/wire/apps";
import type { Item, Kind } from "../../../../providers/astra/api/wire/kind";
import { isFailedOver, MIRRORS } from "../../../../providers/astra/api/wire/mirrors";
import { CLUSTERS, MANAGED_CLUSTERS, NAMESPACES } from "../../../../providers/astra/api/wire/topology";
import { mapNamespaces } from "../../../../providers/astra/protection/replication/mapping";
import { textIn, type ResourceChange } from "../../engine/plan-json";
import { ofType, writes, type Change } from "../../plan/changes";
import { newItem, removes, type Concern, type Draft } from "./draft";

const ANYWHERE: Concern = { part: "namespaces", fields: null };
const KEPT: Concern = { part: "namespaces", fields: ["snapshots", "backups", "findings"] };

interface Target {
  readonly types: readonly string[];
  readonly kind: Kind<Item & { readonly name: string; readonly clusterID?: string }>;
}

const CLUSTER: Target = { types: ["astra_cluster", "astra_managed_cluster"], kind: CLUSTERS };
const APP: Target = { types: ["astra_app"], kind: APPS };

/** Returns the id that an attribute will hold. It is empty if the plan does not tell. */
type Resolve = (change: Change, attribute: string, target: Target) => string;

function resolverFor(draft: Draft): Resolve {
  const planned = new Map(draft.changes.map((it) => [it.resource, it]));

  /** A look-up that waits for apply still shows what it will look for. */
  function lookedUp({ change: { after } }: ResourceChange, { kind }: Target): string | undefined {
    const cluster = textIn(after, "cluster_id");
    const found = draft.inventory
      .where(kind, "name", textIn(after, "name") ?? "")
      .filter((it) => !cluster || it.clusterID === cluster);
    return found.length === 1 ? found[0]?.id : undefined;
  }

  function followed(change: Change, attribute: string, target: Target): string | undefined {
    const source = change.stack.configuration.soleTargetOf(change.resource, attribute);
    if (!source || !target.types.includes(source.type)) return undefined;
    const resource = planned.get(source);
    return resource ? draft.idOf(resource) : lookedUp(source, target);
  }

  return (change, attribute, target) => {
    const id = textIn(change.after, attribute)?.toLowerCase() ?? followed(change, attribute, target);
    if (!id) draft.noteUnknown(change, attribute, ANYWHERE);
    return id ?? "";
  };
}

function layClusters(draft: Draft, resolve: Resolve): void {
  const { inventory, changes } = draft;
  const lostClouds = draft.removedIds("astra_cloud");
  draft.keep(CLUSTERS, ({ cloudID }) => !lostClouds.has(cloudID));
  draft.remove("astra_cluster", CLUSTERS);
  draft.write("astra_cluster", CLUSTERS, (change) => ({ name: draft.text(change, "name", ANYWHERE) }));
  draft.keep(NAMESPACES, ({ clusterID }) => inventory.get(CLUSTERS, clusterID) !== undefined);

  // A managed cluster has its cluster's id and name.
  draft.remove("astra_managed_cluster", MANAGED_CLUSTERS);
  const written = ofType(changes, "astra_managed_cluster").filter(writes);
  for (const change of written) draft.setId(change, resolve(change, "cluster_id", CLUSTER));
  const ids = new Set([
    ...inventory.all(MANAGED_CLUSTERS).map(({ id }) => id),
    ...written.map((it) => draft.idOf(it)),
  ]);
  const lost = draft.removedIds("astra_cluster");
  const staying = inventory
    .all(MANAGED_CLUSTERS)
    .filter(({ id, cloudID }) => !lost.has(id) && !lostClouds.has(cloudID));
  const managed = [...staying, ...inventory.all(CLUSTERS).filter(({ id }) => ids.has(id))];
  inventory.add(MANAGED_CLUSTERS, [...new Map(managed.map((it) => [it.id, it])).values()]);
}

function selectionOf(change: Change, draft: Draft): App["namespaceScopedResources"] {
  const entries = draft.known(change, "namespaces", ANYWHERE) as
    { name: string; label_selectors: string[] | null }[] | undefined;
  return entries?.map(({ name, label_selectors: selectors }) => ({
    namespace: name,
    labelSelectors: selectors ?? [],
  }));
}

function layApps(draft: Draft, resolve: Resolve): void {
  draft.remove("astra_app", APPS);
  draft.write("astra_app", APPS, (change, { clusterID }) => ({
    name: draft.text(change, "name", { part: "namespaces", fields: ["apps"] }),
    clusterID: resolve(change, "cluster_id", CLUSTER) || clusterID,
    namespaceScopedResources: selectionOf(change, draft),
  }));
  draft.keep(
    APPS,
    ({ clusterID }) => !clusterID || draft.inventory.get(MANAGED_CLUSTERS, clusterID) !== undefined,
  );
}

function laySchedules(draft: Draft, resolve: Resolve): void {
  draft.remove("astra_schedule", SCHEDULES);
  draft.write("astra_schedule", SCHEDULES, (change) => ({
    appID: resolve(change, "app_id", APP),
    enabled: draft.known(change, "enabled", KEPT) === true,
    snapshotRetention: Number(draft.known(change, "snapshot_retention", KEPT) ?? 0),
    backupRetention: Number(draft.known(change, "backup_retention", KEPT) ?? 0),
    bucketID: textIn(change.after, "bucket_id")?.toLowerCase() ?? "",
  }));
}

/** A replication keeps a standby app at its destination. Once it has failed over, that app outlives it. */
function layReplications(draft: Draft, resolve: Resolve): void {
  const changes = ofType(draft.changes, "astra_replication");
  const ended = changes.filter((it) => removes(it) && !isFailedOver(textIn(it.before, "state") ?? null));
  const erased = new Set(ended.map(({ before }) => before?.destination_app_id));
  draft.keep(APPS, ({ id }) => !erased.has(id));
  draft.remove("astra_replication", MIRRORS);

  const standbys = changes
    .filter((it) => it.action === "create" || (writes(it) && removes(it)))
    .flatMap((change): App[] => {
      const source = draft.inventory.get(APPS, resolve(change, "app_id", APP));
      const mapping = (draft.known(change, "namespace_mapping", ANYWHERE) ?? {}) as Record<string, string>;
      if (!source) return [];
      const selection = source.namespaceScopedResources?.flatMap((it) =>
        mapNamespaces([it.namespace], mapping).map((namespace) => ({ ...it, namespace })),
      );
      return [
        {
          ...newItem(APPS),
          name: source.name,
          clusterID: resolve(change, "destination_cluster_id", CLUSTER),
          namespaceScopedResources: selection,
          replicationSourceAppID: source.id,
        },
      ];
    });
  draft.append(APPS, standbys);
}

export function layProtection(draft: Draft): void {
  const resolve = resolverFor(draft);
  layClusters(draft, resolve);
  layApps(draft, resolve);
  laySchedules(draft, resolve);
  layReplications(draft, resolve);
}
