import { z } from "zod";
import { SERVER_LABELS, type Fields, type Stored } from "../../core/account";
import { invalidField, Problem } from "../../core/problem";
import { UNPAGED_QUERY } from "../../core/query";
import { mount, uuid, type Api } from "../../core/rest";
import { CLUSTER_VERSIONS } from "./clusters";

const fields = {
  defaultStorageClass: uuid.optional(),
  defaultBucketID: uuid.optional(),
  tridentManagedStateDesired: z.enum(["managed", "unmanaged"]).optional(),
};

const SLOW_CLASS_MS = 3000;

export function managedClusters(api: Api): void {
  const { account } = api;
  const table = account.defineTable("managedCluster", CLUSTER_VERSIONS);

  /** A managed cluster and its cluster record are two views of one thing. */
  function setOnBoth(id: string, changes: Fields): void {
    for (const view of [table.get(id), account.table("cluster").get(id)]) Object.assign(view ?? {}, changes);
  }

  function setDefaults(
    clusterID: string,
    { defaultStorageClass, defaultBucketID }: z.infer<z.ZodObject<typeof fields>>,
  ): void {
    const classes = account.table("storageClass").where({ clusterID });
    if (defaultStorageClass && !classes.some(({ id }) => id === defaultStorageClass))
      throw invalidField("defaultStorageClass", "is not in this cluster");
    if (defaultBucketID && !account.table("bucket").has(defaultBucketID))
      throw invalidField("defaultBucketID", "does not exist");
    if (defaultBucketID) setOnBoth(clusterID, { defaultBucketID });
    if (!defaultStorageClass) return;
    const makeDefault = (): void => {
      for (const item of classes) item.isDefault = item.id === defaultStorageClass ? "true" : undefined;
      setOnBoth(clusterID, { defaultStorageClass });
    };
    if (account.quirks.has("slow-default-class")) account.later(makeDefault, SLOW_CLASS_MS);
    else makeDefault();
  }

  function addCloudKubeconfig({ id, name, cloudID }: Stored): void {
    const cloudName = String(account.table("cloud").get(String(cloudID))?.cloudType);
    if (cloudName === "private") return;
    const facts = { credType: "kubeconfig", cloudName, clusterID: id, clusterName: String(name) };
    const labels = Object.entries(facts).map(([key, value]) => ({
      name: `${SERVER_LABELS}/read-only/${key}`,
      value,
    }));
    account.table("credential").add({ name: "kubeconfig", keyType: "kubeconfig" }, labels);
  }

  mount(api, {
    paths: ["topology/v1/managedClusters"],
    table,
    query: UNPAGED_QUERY,
    versionFor: ({ defaultBucketID }) => (defaultBucketID ? "1.4" : undefined),
    post: { ...fields, id: uuid },
    create({ id, ...defaults }) {
      const cluster = account.table("cluster").get(id);
      if (!cluster) throw invalidField("id", "is not a cluster");
      if (cluster.managedState !== "unmanaged")
        throw new Problem(409, 164, `The cluster is ${String(cluster.managedState)}.`);
      setDefaults(id, defaults);
      setOnBoth(id, { managedState: "managed", state: "pending" });
      account.later(() => {
        setOnBoth(id, { state: "running" });
      });
      return { ...cluster, type: "application/astra-managedCluster" };
    },
    created(managed) {
      const cluster = account.table("cluster").get(managed.id);
      // The hardest reading: the POST's labels replace the cluster's.
      if (cluster && account.quirks.has("shared-labels")) cluster.metadata.labels = managed.metadata.labels;
      if (account.quirks.has("cloud-kubeconfigs")) addCloudKubeconfig(managed);
      return undefined;
    },
    put: fields,
    update: ({ id }, defaults) => setDefaults(id, defaults),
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
