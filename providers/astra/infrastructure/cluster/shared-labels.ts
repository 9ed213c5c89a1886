// Astra may keep one set of labels for a cluster and its managed cluster. So each of the two resources lists the names
// of its own labels in a hidden label, and neither sees nor removes the other's. If Astra keeps two sets, this has no
// effect.
import { isDeepStrictEqual } from "node:util";
import type { AstraApi } from "../../api/client";
import { labelOf, metadataFor, userLabels, type Labelled } from "../../api/wire/labels";
import { CLUSTERS, type Cluster } from "../../api/wire/topology";
import type { LabelView, Labels } from "../../core/store/label-view";

const OF_CLUSTER = "cdktf-astra-control/cluster-labels";
const OF_MANAGED = "cdktf-astra-control/managed-labels";

const namesIn = (item: Labelled, note: string): string[] =>
  labelOf(item, note)?.split(",").map(decodeName) ?? [];
const decodeName = (name: string): string => name.replaceAll("%2C", ",").replaceAll("%25", "%");
const encodeName = (name: string): string => name.replaceAll("%", "%25").replaceAll(",", "%2C");

function sharing(own: string, other: string): LabelView {
  const pick = (item: Labelled, wanted: (name: string) => boolean): Labels =>
    Object.fromEntries(Object.entries(userLabels(item)).filter(([name]) => wanted(name)));
  return {
    read: (item) =>
      pick(item, (name) => namesIn(item, own).includes(name) || !namesIn(item, other).includes(name)),
    write: (labels, live) => ({
      ...(live && pick(live, (name) => namesIn(live, other).includes(name))),
      ...labels,
      [own]: Object.keys(labels).map(encodeName).join(",") || null,
    }),
  };
}

export const CLUSTER_LABELS = sharing(OF_CLUSTER, OF_MANAGED);
export const MANAGED_CLUSTER_LABELS = sharing(OF_MANAGED, OF_CLUSTER);

/** Astra may replace a cluster's labels when it starts to manage it. This puts back those that it had `before`. */
export async function keepClusterLabels(api: AstraApi, before: Cluster): Promise<void> {
  const labels = CLUSTER_LABELS.read(before);
  if (Object.keys(labels).length === 0) return;
  await api
    .of(CLUSTERS)
    .update(before.id, before.name, (live) =>
      isDeepStrictEqual(CLUSTER_LABELS.read(live), labels)
        ? undefined
        : { metadata: metadataFor(CLUSTER_LABELS.write(labels, live), live) },
    );
}
