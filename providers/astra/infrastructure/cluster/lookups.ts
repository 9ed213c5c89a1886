import { string } from "../../../plugin/schema";
import { CLOUDS, CLUSTERS, isManaged, MANAGED_CLUSTERS, type Cluster } from "../../api/wire/topology";
import { field, idField, listSource, lookupSource, type Listing } from "../../core/define/data-source";

const listing: Listing<Cluster> = {
  kind: CLUSTERS,
  isDiscovered: true,
  describe: (it) => it.name,
  within: { kind: CLOUDS, idOf: (it) => it.cloudID },
  fields: {
    name: field(string, "The cluster's name.", (it) => it.name),
    cloud_id: idField("The cloud that holds it.", (it) => it.cloudID),
    state: field(string, "`running` when healthy. `removed` means unreachable.", (it) => it.state),
    managed_state: field(string, "Such as `managed` or `unmanaged`.", (it) => it.managedState),
    cluster_type: field(string, "Such as `kubernetes` or `gke`.", (it) => it.clusterType),
    cluster_version: field(string, "The Kubernetes version.", (it) => it.clusterVersion),
    default_storage_class_id: idField("The default storage class.", (it) => it.defaultStorageClass),
  },
};

export const clusters = listSource(listing, {
  name: "astra_clusters",
  description: "Every cluster that was added or discovered, managed or not.",
  filters: ["name", "cloud_id", "state", "managed_state"],
  example: 'managed_state = "unmanaged"',
});

export const managedClusters = listSource(
  { ...listing, kind: MANAGED_CLUSTERS, exists: isManaged },
  {
    name: "astra_managed_clusters",
    description: "The clusters that Astra manages.",
    filters: ["name", "cloud_id", "state"],
    example: 'state = "running"',
  },
);

export const cluster = lookupSource(listing, {
  name: "astra_cluster",
  description:
    "One cluster, by name. In HCL, pass a managed cloud's id through a local value: otherwise any change of that cloud puts off the look-up, and replaces what uses it.",
  filters: ["cloud_id"],
  isNamedInFiles: true,
  example: 'name = "production"',
});
