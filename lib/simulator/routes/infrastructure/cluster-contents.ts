import type { Fields } from "../../core/account";
import { UNPAGED_QUERY } from "../../core/query";
import { mount, requireParent, type Api, type Params } from "../../core/rest";

const CLUSTER_PATHS = [
  "topology/v1/clusters/:cluster",
  "topology/v1/clouds/:cloud/clusters/:cluster",
  "topology/v1/managedClusters/:cluster",
];

/** The read-only collections that describe what clusters hold. */
export function clusterContents(api: Api): void {
  const { account } = api;
  const scope = ({ cluster }: Params): Fields =>
    cluster ? { clusterID: requireParent(account, "cluster", cluster).id } : {};
  mount(api, {
    paths: ["topology/v1/namespaces", ...CLUSTER_PATHS.map((path) => `${path}/namespaces`)],
    table: account.defineTable("namespace", ["1.0", "1.1", "1.2"]),
    query: UNPAGED_QUERY,
    scope,
  });
  mount(api, {
    paths: CLUSTER_PATHS.map((path) => `${path}/storageClasses`),
    table: account.defineTable("storageClass", ["1.0", "1.1"]),
    query: ["include", "limit"],
    scope,
  });
  const backends = account.defineTable("storageBackend", ["1.0", "1.1", "1.2", "1.3"]);
  backends.add({ backendName: "ontap-1", backendType: "ONTAP", state: "Running", managedState: "managed" });
  mount(api, { paths: ["topology/v1/storageBackends"], table: backends, query: ["include", "limit"] });
}
