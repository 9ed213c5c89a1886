import { describeLifecycle } from "../support/lifecycle";
import { expectOneError, Workspace } from "../support/workspace";

const credential = (astra: any, name: string) => astra.one("credential", { name }).id;
const keys = { accessKey: "access", accessSecret: "secret" };

describeLifecycle({
  type: "astra_bucket",
  kind: "bucket",
  prepare: ({ astra }) =>
    Promise.all(["first", "second"].map((name) => astra.addCredential(name, keys, "s3"))),
  initial: (astra) => ({
    provider_type: "generic-s3",
    credential_id: credential(astra, "first"),
    server_url: "s3.example.com",
    bucket_name: "backups",
  }),
  created: {
    name: "backups",
    state: "available",
    bucketParameters: { s3: { serverURL: "s3.example.com", bucketName: "backups" } },
  },
  steps: [
    {
      set: (astra) => ({ name: "Nightly", credential_id: credential(astra, "second") }),
      server: (astra) => ({ name: "Nightly", credentialID: credential(astra, "second") }),
    },
    {
      set: { server_url: "s3.example.org", bucket_name: "archive", timeouts: { update: "1m" } },
      server: { bucketParameters: { s3: { serverURL: "s3.example.org", bucketName: "archive" } } },
    },
    { set: { name: undefined, timeouts: undefined }, server: { name: "archive" } },
    {
      set: { provider_type: "azure", server_url: undefined, storage_account: "account" },
      server: { bucketParameters: { azure: { storageAccount: "account", bucketName: "archive" } } },
      replaces: true,
    },
  ],
  outside: {
    change: (astra, item) => astra.put("bucket", item, { name: "other" }),
    attribute: "name",
    becomes: "other",
  },
  importKey: "archive",
});

test("every provider kind becomes available, and an unreachable one fails with the reason", async () => {
  const workspace = await Workspace.create({ settleMs: 150 });
  const { id: credential_id } = await workspace.astra.addCredential("keys", keys, "s3");
  const s3 = { server_url: "s3.example.com" };
  const kinds = {
    "ontap-s3": s3,
    "storagegrid-s3": s3,
    "generic-s3": s3,
    aws: s3,
    gcp: {},
    azure: { storage_account: "account" },
  };
  const blocks = Object.fromEntries(
    Object.entries(kinds).map(([kind, place]) => [
      `astra_bucket.${kind}`,
      { provider_type: kind, bucket_name: kind, credential_id, ...place },
    ]),
  );
  await workspace.apply(blocks);
  expect(Object.values(workspace.state()).map(({ state }) => state)).toEqual(Array(6).fill("available"));
  expect(
    workspace.astra
      .all("bucket")
      .map(({ provider }) => provider)
      .sort(),
  ).toEqual(Object.keys(kinds).sort());

  const broken = { provider_type: "aws", bucket_name: "broken", credential_id, server_url: "s3.invalid" };
  expectOneError(
    await workspace.tryApply({ ...blocks, "astra_bucket.broken": broken }),
    "The bucket broken failed",
    "does not answer",
  );
});
