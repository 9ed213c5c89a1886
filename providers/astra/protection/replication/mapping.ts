// Translates between a replication's attributes and Astra's relationship.
import type { Body } from "../../api/collection";
import type { Relationship } from "../../api/replication";
import { namespacesOf, type App } from "../../api/wire/apps";
import { metadataFor, REPLICATED_APP_LABEL } from "../../api/wire/labels";
import { lastTransferOf, spellState } from "../../api/wire/mirrors";
import { orNull } from "../../core/attributes";
import { DEFAULT_CLASS, renamesIn, type ReplicationValues } from "./schema";

type Side = "source" | "destination";

/** Astra's lists have an entry for each side. A role tells them apart where both sides are on one cluster. */
function entryFor<T extends { clusterID: string; role: string }>(
  entries: readonly T[] | undefined,
  side: Side,
  relationship: Relationship,
): T | undefined {
  const clusterId = relationship[`${side}ClusterID`];
  return (
    entries?.find(({ role }) => role === side) ??
    entries?.find(({ role, clusterID }) => !role && clusterID === clusterId)
  );
}

/** The attributes that only a replacement can change. */
export function settingsOf(relationship: Relationship): Partial<ReplicationValues> {
  const { namespaceMapping, storageClasses } = relationship;
  const from = entryFor(namespaceMapping, "source", relationship)?.namespaces ?? [];
  const to = entryFor(namespaceMapping, "destination", relationship)?.namespaces ?? [];
  return {
    app_id: relationship.sourceAppID,
    destination_cluster_id: relationship.destinationClusterID,
    namespace_mapping: renamesIn(Object.fromEntries(from.map((name, index) => [name, to[index] ?? name]))),
    storage_class:
      orNull(entryFor(storageClasses, "destination", relationship)?.storageClassName) ?? DEFAULT_CLASS,
  };
}

export const statusOf = (relationship: Relationship): Partial<ReplicationValues> => ({
  state: spellState(relationship),
  health: orNull(relationship.healthState),
  last_transfer: lastTransferOf(relationship),
  // A reply without the apps' ids says nothing of the direction.
  ...(relationship.destinationAppID && {
    reversed: relationship.isReversed,
    destination_app_id: relationship.destinationAppID,
  }),
});

export const mapNamespaces = (
  names: readonly string[],
  mapping: Readonly<Record<string, string>>,
): string[] => names.map((name) => (Object.hasOwn(mapping, name) ? (mapping[name] ?? name) : name));

export function createBody(planned: ReplicationValues, app: App): Body {
  const destination = planned.destination_cluster_id.toLowerCase();
  const side = (role: Side, clusterID: string): object => ({
    clusterID,
    role: destination === app.clusterID ? role : undefined,
  });
  const mapping = [
    { ...side("source", app.clusterID), namespaces: namespacesOf(app) },
    {
      ...side("destination", destination),
      namespaces: mapNamespaces(namespacesOf(app), planned.namespace_mapping),
    },
  ];
  const { storage_class: storageClassName } = planned;
  return {
    sourceAppID: app.id,
    destinationClusterID: destination,
    stateDesired: "established",
    namespaceMapping: Object.keys(renamesIn(planned.namespace_mapping)).length > 0 ? mapping : undefined,
    storageClasses: storageClassName
      ? [{ ...side("destination", destination), storageClassName }]
      : undefined,
    metadata: metadataFor({ [REPLICATED_APP_LABEL]: app.id }),
  };
}
