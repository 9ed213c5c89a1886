import { z } from "zod";
import type { Stored } from "../../core/account";
import { invalidField, keepFixed, Problem } from "../../core/problem";
import { UNPAGED_QUERY } from "../../core/query";
import { defined, mount, sized, uuid, type Api } from "../../core/rest";
import { clusterFields, furnishCluster, removeCluster, whenDiscovered } from "./clusters";

const CLUSTER_TYPES: Record<string, string> = { gcp: "gke", azure: "aks", aws: "eks" };

const cloudType = z.enum(["gcp", "azure", "aws", "private", "GCP", "Azure", "AWS"]);
const links = { credentialID: uuid.optional(), defaultBucketID: uuid.optional() };

export function clouds(api: Api): void {
  const { account } = api;
  const table = account.defineTable("cloud", ["1.0", "1.1"]);
  if (!account.quirks.has("no-private-cloud"))
    table.add({ name: "private", cloudType: "private", state: "running", stateUnready: [] });

  function check(
    body: { name?: string; credentialID?: string; defaultBucketID?: string },
    exceptId?: string,
  ): void {
    if (table.where({ name: body.name }).some(({ id }) => id !== exceptId))
      throw new Problem(409, 140, "A cloud has this name.");
    if (body.credentialID && !account.table("credential").has(body.credentialID))
      throw invalidField("credentialID", "does not exist");
    if (body.defaultBucketID && !account.table("bucket").has(body.defaultBucketID))
      throw invalidField("defaultBucketID", "does not exist");
  }

  /** A public cloud turns out to hold one cluster, named after it. */
  function addDiscovered({ id: cloudID, name, credentialID }: Stored, clusterType: string): void {
    const clusters = account.table("cluster");
    if (!table.has(cloudID) || clusters.where({ cloudID }).length > 0) return;
    furnishCluster(
      account,
      clusters.add({ ...clusterFields, name: `${String(name)}-cluster`, clusterType, cloudID, credentialID }),
    );
  }

  function discover(cloud: Stored): undefined {
    const clusterType = CLUSTER_TYPES[String(cloud.cloudType).toLowerCase()];
    if (!clusterType) return;
    cloud.state = "pending";
    account.later(() => {
      const usable = account.secret(String(cloud.credentialID), "base64") !== undefined;
      cloud.state = usable ? "running" : "failed";
      cloud.stateUnready = usable ? [] : ["The credential holds no cloud account."];
      if (usable) whenDiscovered(account, () => addDiscovered(cloud, clusterType));
    });
  }

  mount(api, {
    paths: ["topology/v1/clouds"],
    table,
    query: UNPAGED_QUERY,
    post: { ...links, name: sized(1, 63), cloudType },
    create(body) {
      if (body.cloudType !== "private" && !body.credentialID)
        throw invalidField("credentialID", "is needed for a public cloud");
      check(body);
      return { ...body, state: "running", stateUnready: [] };
    },
    created: discover,
    put: { ...links, name: sized(1, 63).optional(), cloudType: cloudType.optional() },
    update(cloud, { cloudType: type, ...body }) {
      if (type?.toLowerCase() !== String(cloud.cloudType).toLowerCase())
        keepFixed(account, cloud, { cloudType: type }, ["cloudType"]);
      check(body, cloud.id);
      discover(Object.assign(cloud, defined(body)));
    },
    remove({ id }) {
      const clusters = account.table("cluster").where({ cloudID: id });
      if (clusters.some((cluster) => account.table("managedCluster").has(cluster.id))) {
        throw new Problem(409, 141, "The cloud has a managed cluster.");
      }
      for (const cluster of clusters) removeCluster(account, cluster.id);
      table.delete(id);
    },
  });
}
