import { z } from "zod";
import type { Fields, Stored } from "../core/account";
import { invalidField, Problem } from "../core/problem";
import { UNPAGED_QUERY } from "../core/query";
import { mount, uuid, type Api } from "../core/rest";
import { CLUSTER_VERSIONS } from "./clusters";

const fields = {
  defaultStorageClass: uuid.optional(),
  tridentManagedStateDesired: z.enum(["managed", "unmanaged"]).optional(),
};

export function managedClusters(api: Api): void {
  const { account } = api;
  const table = account.defineTable("managedCluster", CLUSTER_VERSIONS);

  /** A managed cluster and its cluster record are two views of one thing. */
  function setOnBoth(id: string, changes: Fields): void {
    for (const view of [table.get(id), account.table("cluster").get(id)]) Object.assign(view ?? {}, changes);
  }

  function makeDefault(clusterID: string, defaultStorageClass: string | undefined): void {
    if (!defaultStorageClass) return;
    const classes = account.table("storageClass").where({ clusterID });
    if (!classes.some(({ id }) => id === defaultStorageClass))
      throw invalidField("defaultStorageClass", "is not in this cluster");
    for (const item of classes) item.isDefault = item.id === defaultStorageClass ? "true" : undefined;
    setOnBoth(clusterID, { defaultStorageClass });
  }

  mount(api, {
    paths: ["topology/v1/managedClusters"],
    table,
    query: UNPAGED_QUERY,
    post: { ...fields, id: uuid },
    create({ id, defaultStorageClass }) {
      const cluster = account.table("cluster").get(id);
      if (!cluster) throw invalidField("id", "is not a cluster");
      if (cluster.managedState !== "unmanaged")
        throw new Problem(409, 164, `The cluster is ${String(cluster.managedState)}.`);
      makeDefault(id, defaultStorageClass);
      setOnBoth(id, { managedState: "managed", state: "pending" });
      account.later(() => {
        setOnBoth(id, { state: "running" });
      });
      return { ...cluster, type: "application/astra-managedCluster" };
    },
    put: fields,
    update: ({ id }, { defaultStorageClass }) => {
      makeDefault(id, defaultStorageClass);
    },
    remove({ id, inUse, managedState }: Stored) {
      if (inUse === "true") throw new Problem(409, 164, "The cluster has apps.");
      if (managedState === "deleting") return;
      setOnBoth(id, { managedState: "deleting" });
      account.later(() => {
        setOnBoth(id, { managedState: "unmanaged" });
        table.delete(id);
      });
    },
  });
}
