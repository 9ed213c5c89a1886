import * as z from "zod/mini";
import { kind, type ItemOf } from "./kind";
import { common, flag, keyword, labels, reasons, reference, text } from "./shapes";

export const CLOUDS = kind({
  noun: "cloud",
  path: "topology/v1/clouds",
  media: "cloud",
  version: "1.0",
  shape: z.object({
    ...common,
    name: text,
    cloudType: keyword,
    credentialID: reference,
    defaultBucketID: reference,
    state: keyword,
    stateUnready: reasons,
  }),
});

const cluster = z.object({
  ...common,
  name: text,
  cloudID: reference,
  credentialID: reference,
  clusterType: keyword,
  clusterVersion: text,
  defaultStorageClass: reference,
  defaultBucketID: reference,
  inUse: flag(false),
  state: keyword,
  stateUnready: reasons,
  managedState: keyword,
  managedStateUnready: reasons,
});

export const CLUSTERS = kind({
  noun: "cluster",
  path: "topology/v1/clusters",
  media: "cluster",
  version: "1.3",
  shape: cluster,
});

export const MANAGED_CLUSTERS = kind({
  noun: "managed cluster",
  path: "topology/v1/managedClusters",
  media: "managedCluster",
  version: "1.2",
  // NetApp's toolkit sends a default bucket with version 1.6. No source says whether an earlier version would take it.
  versionFor: ({ defaultBucketID }) => (defaultBucketID ? "1.6" : undefined),
  shape: cluster,
});

/** The managed clusters collection may also hold clusters that merely could be managed. */
export const isManaged = (item: Cluster): boolean => !["unmanaged", "ineligible"].includes(item.managedState);

export const NAMESPACES = kind({
  noun: "namespace",
  path: "topology/v1/namespaces",
  media: "namespace",
  version: "1.1",
  perCluster: true,
  shape: z.object({
    ...common,
    name: text,
    clusterID: reference,
    namespaceState: keyword,
    systemType: text,
    kubernetesLabels: labels,
  }),
});

export const STORAGE_CLASSES = kind({
  noun: "storage class",
  path: "storageClasses",
  under: { kind: CLUSTERS, field: "clusterID" },
  media: "storageClass",
  version: "1.1",
  lacks: ["filter"],
  shape: z.object({ ...common, name: text, provisioner: text, available: keyword, isDefault: flag(false) }),
});

export const STORAGE_BACKENDS = kind({
  noun: "storage backend",
  path: "topology/v1/storageBackends",
  media: "storageBackend",
  version: "1.2",
  lacks: ["filter"],
  shape: z.object({
    ...common,
    backendName: text,
    backendType: keyword,
    state: keyword,
    managedState: keyword,
  }),
});

export type Cloud = ItemOf<typeof CLOUDS>;
export type Cluster = ItemOf<typeof CLUSTERS>;
export type Namespace = ItemOf<typeof NAMESPACES>;

/** A namespace that was deleted in Kubernetes stays listed, perhaps beside a new one of the same name. */
export const isInCluster = ({ namespaceState }: Namespace): boolean => namespaceState !== "removed";
