import { describeLifecycle } from "../support/lifecycle";
import { expectOneError, Workspace } from "../support/workspace";

const cluster = (astra: any, name: string) => astra.one("cluster", { name }).id;
const storageClass = (astra: any, clusterName: string, name: string) =>
  astra.one("storageClass", { clusterID: cluster(astra, clusterName), name }).id;

describeLifecycle({
  type: "astra_managed_cluster",
  kind: "managedCluster",
  async prepare({ astra }) {
    await astra.addCluster("prod");
    const { credentialID } = await astra.addCluster("test");
    await astra.post("bucket", {
      credentialID,
      provider: "gcp",
      bucketParameters: { gcp: { bucketName: "backups" } },
    });
  },
  initial: (astra) => ({ cluster_id: cluster(astra, "prod") }),
  created: { name: "prod", state: "running", managedState: "managed" },
  steps: [
    {
      set: (astra) => ({
        default_storage_class_id: storageClass(astra, "prod", "ontap-gold"),
        default_bucket_id: astra.one("bucket").id,
        timeouts: { update: "1m" },
      }),
      server: (astra) => ({
        defaultStorageClass: storageClass(astra, "prod", "ontap-gold"),
        defaultBucketID: astra.one("bucket").id,
      }),
    },
    { set: { default_storage_class_id: undefined, default_bucket_id: undefined, timeouts: undefined } },
    {
      set: (astra) => ({
        cluster_id: cluster(astra, "test"),
        default_storage_class_id: storageClass(astra, "test", "ontap-gold"),
      }),
      server: { name: "test", managedState: "managed" },
      replaces: true,
      check: (astra) => expect(astra.one("cluster", { name: "prod" }).managedState).toBe("unmanaged"),
    },
  ],
  outside: {
    change: (astra, item) =>
      astra.put("managedCluster", item, { defaultStorageClass: storageClass(astra, "test", "ontap-silver") }),
    attribute: "default_storage_class_id",
    becomes: (astra: any) => storageClass(astra, "test", "ontap-silver"),
  },
  importKey: "test",
});

test("a cluster that has apps is refused at plan", async () => {
  const workspace = await Workspace.create();
  const { id } = await workspace.astra.addCluster("prod");
  await workspace.apply({ "astra_managed_cluster.it": { cluster_id: id } });
  workspace.astra.one("managedCluster").inUse = "true";
  expectOneError(await workspace.tryPlan({}), "The cluster prod has apps");
});
