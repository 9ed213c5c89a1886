// The nightly check compares Astra with the code too, and a pull request can keep what it finds.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { enterStack, linkPackages } from "../support/app";
import { kubeconfig } from "../support/astra";
import { directory, localUser } from "../support/blocks";
import { jsonOf } from "../support/every-type";
import { deployed, issueToken, JO, PASSWORD, rolesOf } from "../support/people";
import { succeeded } from "../support/process";
import { ref, Workspace } from "../support/workspace";

const DRIFT = ["drift", "--dir", "."];
const UNDEPLOYED = [...DRIFT, "--undeployed"];

test("a deployed project passes with a viewer's token and no secret, and a leaver whose deploy failed does not", async () => {
  const workspace = await Workspace.create();
  const { astra, env } = workspace;
  env.KUBE = JSON.stringify(kubeconfig("prod"));
  const staying = {
    ...directory(),
    "astra_credential.prod": { name: "prod", kubeconfig: { source: { env: "KUBE" } } },
    "astra_cluster.prod": { credential_id: ref("astra_credential.prod.id") },
    ...localUser("ci", "viewer"),
  };
  await workspace.apply({ ...staying, ...localUser("jo", "owner", PASSWORD) });
  env.ASTRA_TOKEN = await issueToken(astra, "ci@example.com");
  for (const name of ["KUBE", "JO_PASSWORD", "LDAP_PASSWORD"]) delete env[name];
  expect(await jsonOf(workspace, ...UNDEPLOYED)).toMatchObject({ code: 0, undeployed: [], refusals: [] });

  await workspace.configure({ ...staying, ...localUser("amy", "admin", { password: { env: "NOT_SET" } }) });
  expect((await workspace.cli(...DRIFT)).code).toBe(0);
  const { code, undeployed } = await jsonOf(workspace, ...UNDEPLOYED);
  expect([code, ...undeployed.map((it: any) => it.text)]).toEqual([
    2,
    `user ${JO} loses owner on everything`,
    `user ${JO} (astra_user.jo) is deleted`,
    "user amy@example.com gains admin on everything (escalation)",
    "create user amy@example.com (astra_user.amy)",
  ]);
});

test("undoing drift is not undeployed, and each kind of finding gets its own advice", async () => {
  const kept = { lifecycle: { ignore_changes: ["role"] } };
  const workspace = await deployed({
    ...localUser("jo", "member"),
    ...localUser("sam", "viewer", {}, kept),
    ...localUser("amy", "viewer"),
  });
  const { astra } = workspace;
  await astra.addUser("contractor@example.com");
  const unmanaged = await workspace.cli(...DRIFT, "--unmanaged");
  expect(unmanaged.text).toMatch("a deploy leaves these as they are");
  expect(unmanaged.text).not.toMatch("undoes");

  astra.one("user", { email: JO }).isEnabled = "false";
  await astra.delete("user", astra.one("user", { email: "amy@example.com" }));
  expect((await workspace.cli(...DRIFT)).text).toMatch(
    /jo@example.com .* \(took access away\).*locked a person out.*ignore_changes/,
  );
  const undone = await workspace.cli(...UNDEPLOYED);
  expect(undone.text).toMatch("a deploy undoes these.");
  expect(undone.text).not.toMatch(/not deployed|ignore_changes/);

  astra.roleOf("sam@example.com").role = "admin";
  expect((await workspace.cli(...UNDEPLOYED)).text).toMatch("a deploy leaves role as it is");
});

test("a code change counts on an object that has drifted too, but the undoing does not", async () => {
  const workspace = await deployed({
    ...localUser("jo", "admin"),
    ...localUser("sam", "member"),
    ...localUser("amy", "viewer"),
  });
  const { astra } = workspace;
  astra.sim.account.table("roleBinding").delete(astra.roleOf(JO).id);
  astra.one("user", { email: "sam@example.com" }).isEnabled = "false";
  await astra.delete("user", astra.one("user", { email: "amy@example.com" }));
  await workspace.configure({
    ...localUser("jo", "admin", {}, { user_id: ref("astra_user.nu.id") }),
    "astra_user.nu": { email: "nu@example.com" },
    ...localUser("sam", "member", { first_name: "Sam" }),
  });
  const { undeployed } = await jsonOf(workspace, ...UNDEPLOYED);
  expect(undeployed.map(({ section, name, attributes }: any) => [section, name, attributes])).toEqual([
    ["access", "nu@example.com", undefined],
    ["other", "nu@example.com", []],
    ["other", "sam@example.com", ["first_name"]],
  ]);
  expect((await workspace.cli(...UNDEPLOYED)).text).toMatch(/What to do Took access away.*Left by a deploy/);
});

test("a refused plan is a finding, and the rest of the report still appears", async () => {
  const workspace = await deployed(localUser("jo", "viewer"));
  const { astra } = workspace;
  astra.one("user", { email: JO }).firstName = "Joanna";
  await astra.addUser("sam@example.com");
  await workspace.configure({ ...localUser("jo", "viewer"), ...localUser("sam", "viewer") });
  expect(await jsonOf(workspace, ...UNDEPLOYED)).toMatchObject({
    code: 2,
    refusals: [
      {
        summary: "The user sam@example.com already exists",
        detail: expect.stringMatching("adopt --imports FILE"),
      },
    ],
    changed: [{ name: JO }],
  });
});

test("--ignore accepts one changed field, and a pattern for whole objects still hides no change", async () => {
  const workspace = await deployed(localUser("jo", "viewer"));
  const jo = workspace.astra.one("user", { email: JO });
  const codeWith = async (...args: string[]) => (await workspace.cli(...DRIFT, "--ignore", ...args)).code;
  jo.phone = "555 0100";
  expect([
    await codeWith(`${JO}:phone`),
    await codeWith("sam@*:phone"),
    await codeWith("*", "--strict"),
  ]).toEqual([0, 2, 2]);
  jo.isEnabled = "false";
  expect(await codeWith("*:phone")).toBe(2);
});

test("adopt --imports adds import blocks, and leaves the state to the next deploy", async () => {
  const workspace = await deployed(localUser("sam", "viewer"));
  const { astra } = workspace;
  const { id } = await astra.addUser(JO, "admin");
  workspace.files({ "imports.tf": "# Ours.\n" });
  await workspace.configure({ ...localUser("sam", "viewer"), ...localUser("jo", "admin") });
  const state = workspace.state();
  expect((await workspace.cli("adopt", "--dir", ".", "--imports", "../imports.tf")).text).toMatch(
    'Name "imports.tf"',
  );
  for (const run of [1, 2])
    expect([run, (await workspace.cli("adopt", "--dir", ".", "--imports", "imports.tf")).code]).toEqual([
      run,
      0,
    ]);
  expect(workspace.state()).toEqual(state);
  expect(readFileSync(join(workspace.dir, "imports.tf"), "utf8").match(/# Ours|import \{/g)).toHaveLength(3);
  expect((await workspace.cli("review", "--dir", ".")).text).toMatch(`import user ${JO}`);
  await workspace.apply();
  expect([workspace.state()["astra_user.jo"].id, rolesOf(astra, JO)]).toEqual([id, ["admin *"]]);
});

test("in a CDKTF project it writes the file that importIds reads, and keeps its other entries", async () => {
  const workspace = await Workspace.create();
  const { astra } = workspace;
  const jo = await astra.addUser(JO, "admin");
  const sam = await astra.addUser("sam@example.com");
  linkPackages(workspace.dir);
  workspace.files({
    "cdktf.json": '{ "app": "node main.js" }',
    "imports.yaml": `# Ours.\nsam: ${sam.id}\n`,
    "main.js": `const { App, TerraformStack } = require("cdktf");
      const { AstraProvider, importIds, User } = require("cdktf-astra-control");
      const app = new App();
      const stack = new TerraformStack(app, "main");
      new AstraProvider(stack, "astra");
      new User(stack, "sam", { email: "sam@example.com" });
      new User(stack, "jo", { email: "${JO}" }).grant("admin");
      importIds(stack, "imports.yaml");
      app.synth();`,
  });
  const people = '{ "jo": { "email": "jo@example.com" } }';
  workspace.files({ "people.json": people });
  expect((await workspace.cli("adopt", "--imports", "people.json")).code).toBe(1);
  expect(readFileSync(join(workspace.dir, "people.json"), "utf8")).toBe(people);
  succeeded(await workspace.cli("adopt", "--imports", "imports.yaml"));
  expect(readFileSync(join(workspace.dir, "imports.yaml"), "utf8")).toBe(
    `# Ours.\nsam: ${sam.id}\njo: ${jo.id}\njo/role: ${astra.roleOf(JO).id}\n`,
  );
  expect((await workspace.cli("review")).text).toMatch(`import user ${JO}`);
  await enterStack(workspace, "main");
  astra.takeWrites();
  expect((await workspace.apply()).text).toMatch("3 imported, 0 added");
});
