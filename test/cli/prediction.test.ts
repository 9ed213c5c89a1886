// The view that `review` predicts must be the live view after the apply. The model checks this for random plans.
import { issueCertificate } from "../../lib/simulator";
import { enterStack, useExample } from "../support/app";
import { localUser } from "../support/blocks";
import { deployEveryType, jsonOf } from "../support/every-type";
import { bucket, S3 } from "../support/protection";
import { comparable, liveView } from "../support/views";
import { ref, Workspace } from "../support/workspace";

const SECRETS = { ASTRA_LICENSE: "a licence", S3_ACCESS_KEY: "access-key-1", S3_SECRET_KEY: "secret-key-1" };

async function expectPredicted(workspace: Workspace, ...args: string[]) {
  const { after } = await jsonOf(workspace, "review", ...args);
  await workspace.apply();
  expect([after.gaps, comparable(after)]).toEqual([[], comparable(await liveView(workspace, ...args))]);
}

test.each([
  ["main", "astra"],
  ["apps", "apps"],
])("the example %s, whose new cluster has namespaces that no plan can know", async (example, stack) => {
  const workspace = await Workspace.create();
  Object.assign(workspace.env, SECRETS);
  useExample(workspace, example);
  const { after } = await jsonOf(workspace, "review");
  expect(after.gaps).toContainEqual({
    part: "namespaces",
    fields: null,
    reason: expect.stringContaining("cluster is new"),
  });
  await enterStack(workspace, stack);
  await workspace.apply(undefined, "-target=astra_managed_cluster.prod");
  await expectPredicted(workspace);
});

test("the example replication", async () => {
  const workspace = await Workspace.create();
  for (const name of ["production", "recovery"]) await workspace.astra.addCluster(name, true);
  useExample(workspace, "replication");
  await jsonOf(workspace, "access");
  await enterStack(workspace, "replication");
  await expectPredicted(workspace);
});

test("a host change, a rotated token, a weaker schedule and a parked user", async () => {
  const { workspace, edited } = await deployEveryType();
  await workspace.astra.addGroup("cn=by-hand,dc=example", "admin");
  await workspace.configure(
    edited({
      "astra_ldap_setting.main": { connection_host: "ad2.example.com", allow_reset: true },
      "astra_token.jo": { user_id: ref("astra_user.boss.id") },
      "astra_role_binding.jo": undefined,
      "astra_schedule.daily": { backup_retention: 0 },
    }),
  );
  await expectPredicted(workspace, "--dir", ".");
});

test("new, edited and removed certificates, buckets, defaults and LDAP", async () => {
  const { workspace, edited } = await deployEveryType();
  const second = {
    "astra_bucket.second": { ...bucket("second"), name: "Second" },
    "astra_certificate.second": { pem: (await issueCertificate("Second CA", { days: 20 })).certificate },
  };
  await workspace.configure({
    ...edited({
      "astra_certificate.ca": { trusted: false },
      "astra_ldap_setting.main": {
        port: 3269,
        user_base_dn: "DC=example,DC=com",
        depends_on: ["astra_certificate.second"],
      },
      "astra_bucket.backups": { server_url: "s3.example.org", name: "First" },
      "astra_cloud.lab": { default_bucket_id: ref("astra_bucket.second.id") },
    }),
    ...second,
  });
  await expectPredicted(workspace, "--dir", ".");
  expect(await liveView(workspace, "--dir", ".")).toMatchObject({
    ldap: [{ host: "ad.example.com", port: 3269, secureMode: "LDAPS", stack: expect.any(String) }],
    certificates: [
      { name: "First CA", trusted: false },
      { name: "Second CA", trusted: true, daysLeft: 19 },
    ],
    clusters: [{ name: "prod", state: "running", defaultBucket: "Second" }],
    buckets: [
      { name: "First", server: "s3.example.org" },
      { name: "Second", bucketName: "second" },
    ],
    namespaces: expect.arrayContaining([expect.objectContaining({ name: "web", buckets: ["Second"] })]),
  });

  const ldap = ["ldap_setting.main", "group.eng", "role_binding.eng", "user.auditor", "role_binding.auditor"];
  const removed = [...ldap, "certificate.ca", "bucket.backups"].map((it) => [`astra_${it}`, undefined]);
  await workspace.configure({ ...edited(Object.fromEntries(removed)), ...second });
  await expectPredicted(workspace, "--dir", ".");
});

test("a value that is not known yet leaves a gap only where it shows", async () => {
  const workspace = await Workspace.create();
  await workspace.configure({
    "terraform_data.server": { input: "s3.example.com" },
    "astra_credential.s3": S3,
    "astra_bucket.it": { ...bucket("backups"), server_url: ref("terraform_data.server.output") },
  });
  const { after } = await jsonOf(workspace, "review", "--dir", ".");
  expect(after).toMatchObject({
    buckets: [{ name: "backups" }],
    gaps: [{ part: "buckets", fields: ["server"] }],
  });
});

test("a plan that was made before a hand edit leaves that edit, also behind a look-up that waits", async () => {
  const workspace = await Workspace.create();
  const { astra } = workspace;
  await astra.addUser("guest@example.com");
  const guest = (input: number) => ({
    "terraform_data.other": { input },
    "data.astra_user.guest": { email: "guest@example.com", depends_on: ["terraform_data.other"] },
    "astra_role_binding.guest": { user_id: ref("data.astra_user.guest.id"), role: "viewer" },
  });
  await workspace.apply({ ...localUser("jo", "viewer"), ...guest(1) });
  for (const name of ["jo", "guest"])
    await astra.put("roleBinding", astra.roleOf(`${name}@example.com`), { role: "admin" });
  await astra.put("user", astra.one("user", { email: "jo@example.com" }), { isEnabled: "false" });
  const edited = { ...localUser("jo", "viewer", { first_name: "Jo" }, { delete_user: true }), ...guest(2) };
  const { json } = await workspace.plan(edited, "-refresh=false");
  workspace.files({ "plan.json": JSON.stringify(json) });
  const { after } = await jsonOf(workspace, "review", "--plan", "plan.json");
  expect((await workspace.applySaved()).code).toBe(0);
  expect(after.principals).toContainEqual(expect.objectContaining({ role: "admin", enabled: false }));
  expect(comparable(after)).toEqual(comparable(await liveView(workspace, "--dir", ".")));
});
