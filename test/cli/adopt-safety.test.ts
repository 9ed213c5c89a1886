// What `adopt` must leave alone, and the objects that it finds only through others.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { kubeconfig } from "../support/astra";
import { ldapOnly, localUser } from "../support/blocks";
import { deployed, JO } from "../support/people";
import { start, succeeded } from "../support/process";
import { bucket, deployedApp, S3 } from "../support/protection";
import { expectOneError, ref, Workspace } from "../support/workspace";

const adopt = (workspace: Workspace) => workspace.cli("adopt", "--dir", ".", "--auto-approve");
const stateText = ({ dir }: Workspace) => readFileSync(join(dir, "terraform.tfstate"), "utf8");

test("a pending move is not cancelled, and the error's commands lead on", async () => {
  const workspace = await Workspace.create();
  const terraform = { required_providers: { astra: { source: "localhost/astra-control/astra" } } };
  const configure = async (name: string, resource: object, more = {}) => {
    workspace.files({ "team/main.tf.json": JSON.stringify({ terraform, resource }) });
    await workspace.configure({}, { module: { [name]: { source: "./team" } }, ...more });
    await workspace.init();
  };
  const kept = { terraform_data: { kept: { for_each: { "it's": 1 } } } };
  await configure("old", kept);
  await workspace.apply();
  const { id } = workspace.state()["terraform_data.kept"];
  await workspace.astra.addUser(JO);
  await configure(
    "new",
    { ...kept, astra_user: { jo: { email: JO } } },
    { moved: [{ from: "module.old", to: "module.new" }] },
  );

  const before = stateText(workspace);
  const { code, stderr } = await adopt(workspace);
  expect([code, stateText(workspace)]).toEqual([1, before]);
  const commands = stderr
    .match(/terraform state mv .*/g)!
    .join("\n")
    .replaceAll("terraform ", `${workspace.engine} `);
  succeeded(await start("sh", ["-ec", commands], workspace.dir, workspace.env).done);
  succeeded(await adopt(workspace));
  expect([(await workspace.plan()).actions, workspace.state()["terraform_data.kept"].id]).toEqual([{}, id]);
});

test("an object that was deleted and made again by hand takes the place of the old one", async () => {
  const team = { "astra_user.team": { count: 2, email: `u${ref("count.index")}@example.com` } };
  const workspace = await deployed({ ...localUser("jo", "viewer"), ...team });
  const { astra } = workspace;
  for (const email of [JO, "u1@example.com"]) await astra.delete("user", astra.one("user", { email }));
  const { id } = await astra.addUser(JO, "viewer");
  await astra.addUser("u1@example.com");
  expect((await workspace.tryPlan()).text).toMatch("cdktf-astra adopt");
  expect(succeeded(await adopt(workspace)).text).toMatch("Adopted 3 objects");
  expect([(await workspace.plan()).actions, workspace.state()["astra_user.jo"].id]).toEqual([{}, id]);
});

test("a state that gains an object at the same address meanwhile is left as it is", async () => {
  const other = await deployed({ "astra_user.jo": { email: "other@example.com" } });
  const workspace = new Workspace(other.astra);
  await other.astra.addUser(JO);
  await workspace.configure({ "astra_user.jo": { email: JO } });
  // Only the command lists namespaces, which it does after its plan.
  other.sim.inject({
    path: "namespaces",
    run: () => workspace.files({ "terraform.tfstate": stateText(other) }),
  });
  expectOneError(await adopt(workspace), "has changed since the plan");
  expect(stateText(workspace)).toBe(stateText(other));
});

test("what belongs to a contested object is left with it", async () => {
  const workspace = await Workspace.create();
  await workspace.astra.addUser(JO, "viewer");
  await workspace.configure({ ...localUser("jo", "viewer"), "astra_user.again": { email: JO } });
  const { code, text } = await adopt(workspace);
  expect([code, workspace.state()]).toEqual([2, {}]);
  expect(text).toMatch(/astra_role_binding.jo\) belongs to an object that was left/);
});

test("delete_backups stays off until a deploy has shown it", async () => {
  const { workspace, astra, backUp } = await deployedApp({ delete_backups: true });
  backUp();
  workspace.forgetState();
  succeeded(await adopt(workspace));
  expectOneError(await workspace.tryApply({}), "would erase its backups");
  expect(astra.all("appBackup")).not.toEqual([]);
});

test("a credential of another name is found through what uses it, unless another resource holds it", async () => {
  const blocks = { ...ldapOnly(), "astra_credential.s3": S3, "astra_bucket.it": bucket("backups") };
  const workspace = await deployed(blocks);
  const deployedState = workspace.state();
  const renamed = (address: string) => ({
    [address]: { ...(blocks as any)[address], name: `my-${address}` },
  });
  const inline = { ...blocks, ...renamed("astra_credential.bind"), ...renamed("astra_credential.s3") };
  const { env } = workspace;
  const secrets = { ...env };
  delete env.LDAP_PASSWORD;
  delete env.OTHER_PASSWORD;
  workspace.forgetState();
  await workspace.configure(inline);
  succeeded(await adopt(workspace));
  await workspace.apply();
  expect(workspace.astra.takeWrites()).toEqual([]);
  for (const address of ["astra_credential.bind", "astra_credential.s3"])
    expect(workspace.state()[address].id).toBe(deployedState[address].id);

  Object.assign(env, secrets);
  workspace.forgetState();
  await workspace.configure({ ...inline, "astra_credential.old": S3 });
  succeeded(await adopt(workspace));
  expect(Object.keys(workspace.state())).not.toContain("astra_credential.s3");
});

test("a credential of another name is only a guess if another project's bucket uses it too", async () => {
  const workspace = await Workspace.create();
  const { astra } = workspace;
  const { credentialID } = await astra.addBucket("backups");
  const bucketParameters = { s3: { serverURL: "s3.example.com", bucketName: "theirs" } };
  await astra.post("bucket", { name: "theirs", provider: "generic-s3", credentialID, bucketParameters });
  const blocks = (name: string) => ({
    "astra_credential.s3": { ...S3, name },
    "astra_bucket.it": bucket("backups"),
  });
  await workspace.configure(blocks("mine"));
  const { code, text } = await adopt(workspace);
  expect([code, Object.keys(workspace.state())]).toEqual([2, ["astra_bucket.it"]]);
  expect(text).toMatch(/also used by: bucket theirs.*give the credential the name "backups keys"/);

  await workspace.configure(blocks("backups keys"));
  succeeded(await adopt(workspace));
  expect(workspace.state()["astra_credential.s3"].id).toBe(credentialID);
});

test("a cluster without a name is only a guess while its kubeconfig is not at hand", async () => {
  const workspace = await Workspace.create();
  await workspace.astra.addCluster("prod");
  await workspace.configure({
    "astra_credential.prod": { name: "prod", kubeconfig: { source: { env: "PROD_KUBECONFIG" } } },
    "astra_cluster.prod": { credential_id: ref("astra_credential.prod.id") },
  });
  expect([(await adopt(workspace)).code, workspace.state()]).toEqual([2, {}]);
  workspace.env.PROD_KUBECONFIG = JSON.stringify(kubeconfig("prod"));
  expect(succeeded(await adopt(workspace)).text).toMatch("Adopted 2 objects");
});
