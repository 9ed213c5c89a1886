import { describeLifecycle } from "../support/lifecycle";
import { expectOneError, Workspace } from "../support/workspace";

const credential = (astra: any, name: string) => astra.one("credential", { name }).id;

describeLifecycle({
  type: "astra_cloud",
  kind: "cloud",
  async prepare({ astra }) {
    for (const name of ["first", "second"]) await astra.addCredential(name, { base64: "{}" });
    await astra.post("bucket", {
      provider: "gcp",
      credentialID: credential(astra, "first"),
      bucketParameters: { gcp: { bucketName: "backups" } },
    });
  },
  initial: (astra) => ({ name: "google", cloud_type: "gcp", credential_id: credential(astra, "first") }),
  created: { name: "google", cloudType: "GCP", state: "running" },
  steps: [
    {
      set: (astra) => ({ default_bucket_id: astra.one("bucket").id }),
      server: (astra) => ({ defaultBucketID: astra.one("bucket").id }),
    },
    {
      set: (astra) => ({ credential_id: credential(astra, "second"), timeouts: { update: "1m" } }),
      server: (astra) => ({ credentialID: credential(astra, "second") }),
    },
    { set: { name: "lab", default_bucket_id: undefined, timeouts: undefined }, server: { name: "lab" } },
    {
      set: { cloud_type: "private", credential_id: undefined },
      server: { cloudType: "private" },
      replaces: true,
    },
  ],
  outside: {
    change: (astra, item) => astra.put("cloud", item, { name: "other" }),
    attribute: "name",
    becomes: "other",
  },
  importKey: "lab",
});

test("a cloud that fails gives Astra's reason, and deleting one announces its clusters", async () => {
  const workspace = await Workspace.create();
  const cloud = async (keys: Record<string, string>) => ({
    "astra_cloud.it": {
      name: "google",
      cloud_type: "gcp",
      credential_id: (await workspace.astra.addCredential("gcp", keys)).id,
    },
  });
  expectOneError(
    await workspace.tryApply(await cloud({ wrong: "key" })),
    "The cloud google failed",
    "holds no cloud account",
  );
  await workspace.apply(await cloud({ base64: "{}" }));
  expect((await workspace.plan({})).text).toMatch(/clusters of the cloud .* go with it.*google-cluster/);
});
