// No source shows a real Astra keeping our labels. Each type's lifecycle test runs under this quirk too.
import { ldapOnly, localUser } from "../support/blocks";
import { jsonOf } from "../support/every-type";
import { issueToken, JO, PASSWORD, rolesOf } from "../support/people";
import { succeeded } from "../support/process";
import { bucket, deployedApp, S3 } from "../support/protection";
import { deployedReplication, MAY_ERASE } from "../support/replication";
import { expectOneError, ref, Workspace } from "../support/workspace";

const NO_LABELS = { quirks: ["drops-labels"] } as const;

test("drops-labels: a last role is removed and given again, and the deployer's is replaced", async () => {
  const workspace = await Workspace.create(NO_LABELS);
  const { astra } = workspace;
  await workspace.apply(localUser("jo", "member", PASSWORD));
  await workspace.apply({ ...localUser("jo", "member", PASSWORD), "astra_role_binding.jo": undefined });
  expect(rolesOf(astra, JO)).toEqual(["viewer"]);
  expect((await jsonOf(workspace, "drift", "--dir", ".", "--unmanaged", "--ignore", "owner@*")).code).toBe(0);

  await workspace.apply(localUser("jo", "admin", PASSWORD));
  workspace.env.ASTRA_TOKEN = await issueToken(astra, JO);
  await workspace.apply(undefined, "-replace=astra_role_binding.jo");
  expect(rolesOf(astra, JO)).toEqual(["admin *"]);
  await workspace.expectNoChanges();
});

test("drops-labels: a lost reply stops every run with the id to look for, and doubles nothing", async () => {
  const { workspace, astra, blocks } = await deployedApp({}, { "astra_user.jo": { email: JO } }, NO_LABELS);
  const cases = [
    ["token", { user_id: ref("astra_user.jo.id"), name: "ci" }, { name: "ci" }],
    [
      "schedule",
      { app_id: ref("astra_app.shop.id"), granularity: "hourly", backup_retention: 1 },
      { granularity: "hourly" },
    ],
  ] as const;
  for (const [kind, block, fields] of cases) {
    const config = { ...blocks(), [`astra_${kind}.new`]: block };
    workspace.sim.inject({ method: "POST", breakage: "reset", afterEffect: true });
    for (const result of [await workspace.tryApply(config), await workspace.tryApply()])
      expectOneError(result, `Astra may have created the ${kind}`, astra.one(kind, fields).id);
    await astra.delete(kind, astra.one(kind, fields));

    // Where nothing like it exists, the create is simply sent again.
    workspace.sim.inject({ method: "POST", breakage: "reset" });
    await workspace.apply();
    expect(workspace.state()[`astra_${kind}.new`].id).toBe(astra.one(kind, fields).id);
  }
});

test("drops-labels: the advice for a role binding's lost reply keeps the user", async () => {
  const workspace = await Workspace.create(NO_LABELS);
  const { astra, sim } = workspace;
  const blocks = localUser("jo", "member");
  sim.inject({ method: "POST", path: "roleBindings", breakage: "reset", afterEffect: true });
  const result = await workspace.tryApply(blocks);
  const { id } = astra.roleOf(JO);
  expectOneError(result, id, 'run "terraform state rm ADDRESS", which deletes nothing, and import it');
  expect(result.text).not.toMatch(/delete (it|that).{0,20} in Astra/i);

  succeeded(await workspace.run("state", "rm", "astra_role_binding.jo"));
  await workspace.configure(blocks, { import: [{ to: "astra_role_binding.jo", id }] });
  await workspace.apply();
  expect(rolesOf(astra, JO)).toEqual(["member *"]);
});

test("drops-labels: a bucket stays with an app's backups, and goes with them under delete_backups", async () => {
  const storage = { "astra_credential.s3": S3, "astra_bucket.it": bucket("backups") };
  const { workspace, astra, blocks, backUp } = await deployedApp(
    { delete_backups: true },
    storage,
    NO_LABELS,
  );
  backUp({ bucketID: astra.one("bucket").id });
  expectOneError(await workspace.tryPlan({ ...blocks(), "astra_bucket.it": undefined }), "holds backups");
  await workspace.configure(blocks());
  await workspace.destroy();
  expect([astra.all("app"), astra.all("bucket")]).toEqual([[], []]);
});

test("drops-labels: a replicated app is destroyed along with its replication", async () => {
  const { workspace, astra } = await deployedReplication(MAY_ERASE, NO_LABELS);
  await workspace.destroy();
  expect([astra.all("app"), astra.all("appMirror")]).toEqual([[], []]);
});

test("drops-labels: an LDAP setting with a new address stays enabled, even if the old one is destroyed last", async () => {
  const workspace = await Workspace.create(NO_LABELS);
  const { "astra_ldap_setting.main": setting, ...rest } = ldapOnly();
  const waiter = { "astra_user.jo": { email: JO, depends_on: ["astra_ldap_setting.main"] } };
  await workspace.apply({ ...ldapOnly(), ...waiter });
  succeeded(await workspace.tryPlan({ ...rest, "astra_ldap_setting.renamed": setting }));
  workspace.sim.inject({
    method: "DELETE",
    path: "users",
    run: () => new Promise((resolve) => setTimeout(resolve, 500)),
  });
  succeeded(await workspace.applySaved());
  expect(workspace.astra.ldap.currentConfig.isEnabled).toBe("true");
});
