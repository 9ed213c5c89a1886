import { readFileSync } from "node:fs";
import { join } from "node:path";
import { issueCertificate, OWNER_EMAIL } from "../../lib/simulator";
import { enterStack, linkPackages, runApp } from "../support/app";
import { base64 } from "../support/astra";
import { ENGINEERING, localUser } from "../support/blocks";
import { jsonOf } from "../support/every-type";
import { succeeded } from "../support/process";
import { SECRETS, Workspace } from "../support/workspace";

describe("on an account that was filled by hand and then adopted", () => {
  let workspace: Workspace;
  const drift = async (...args: string[]) => {
    const { code, stdout } = await workspace.cli("drift", "--dir", "adopted", "--format", "json", ...args);
    return { code, ...JSON.parse(stdout) };
  };

  beforeAll(async () => {
    workspace = await Workspace.create();
    const { astra } = workspace;
    await astra.pointLdapAt("ad.example.com");
    const jo = await astra.addUser("jo@example.com", "viewer");
    await astra.addCredential(jo.id, { cleartext: "long-enough", change: "false" }, "passwordHash");
    await astra.addUser("leaver@example.com", "viewer");
    await astra.addGroup(ENGINEERING, "member");
    await astra.addCluster("prod", true);
    await astra.post("certificate", {
      cert: base64((await issueCertificate("Soon CA", { days: 10 })).certificate),
    });
    await astra.post("certificate", {
      cert: base64((await issueCertificate("Later CA", { days: 40 })).certificate),
    });
    succeeded(await workspace.cli("export", "--out", "adopted", "--format", "hcl"));
    for (const name of Object.keys(SECRETS)) delete workspace.env[name];
    workspace.cwd = join(workspace.dir, "adopted");
    succeeded(await workspace.run("init"));
    await workspace.apply();
  });

  test("what moves by itself is no drift, but draws warnings", async () => {
    const { astra } = workspace;
    Object.assign(astra.one("user", { email: "jo@example.com" }), {
      lastActTimestamp: "2030-01-01T00:00:00Z",
    });
    for (const kind of ["cluster", "managedCluster"])
      Object.assign(astra.one(kind), { state: "removed", clusterVersion: "1.29" });
    await astra.addUser("member@example.com", undefined, { authProvider: "ldap" });
    expect(await drift("--unmanaged")).toMatchObject({
      code: 0,
      drift: false,
      warnings: [
        { kind: "certificate", name: "Soon CA", problem: expect.stringMatching(/^expires on/) },
        { kind: "cluster", name: "prod", problem: "is unreachable" },
        { kind: "token", name: "simulator", user: OWNER_EMAIL },
      ],
    });
  });

  test("unmanaged objects count only when asked for, highest privilege first, less those ignored", async () => {
    const { astra } = workspace;
    await astra.addCredential("stray", { key: "value" });
    await astra.addCluster("lab");
    await astra.addGroup("CN=Contractors", "viewer");
    await astra.addUser("intruder@example.com", "owner");
    await astra.bind(astra.one("user", { email: "jo@example.com" }), "admin");
    expect((await drift()).code).toBe(0);

    const { code, unmanaged } = await drift("--unmanaged", "--ignore", "credential:LAB", "--ignore", "st?ay");
    expect(code).toBe(2);
    expect(unmanaged.map(({ kind, name, role }: any) => `${kind} ${name} ${role}`)).toEqual([
      "user intruder@example.com owner",
      "role binding intruder@example.com owner",
      "role binding jo@example.com admin",
      "group cn=contractors viewer",
      "role binding cn=contractors viewer",
      "cluster lab null",
    ]);
  });

  test("changed fields and deletions are named, a moved LDAP host included, and nothing is written", async () => {
    const { astra } = workspace;
    const binding = astra.one("roleBinding", {
      userID: astra.one("user", { email: "jo@example.com" }).id,
      role: "viewer",
    });
    const web = astra.one("namespace", { name: "web", clusterID: astra.one("managedCluster").id });
    await astra.put("roleBinding", binding, {
      role: "member",
      roleConstraints: [`namespaces:id='${web.id}'.*`],
    });
    await astra.delete("user", astra.one("user", { email: "leaver@example.com" }));
    await astra.pointLdapAt("rogue.example.com");
    const state = () => readFileSync(join(workspace.cwd, "terraform.tfstate"), "utf8");
    const before = state();
    astra.takeWrites();

    const { code, changed, deleted } = await drift();
    expect(code).toBe(2);
    expect(changed).toMatchObject([
      {
        kind: "LDAP setting",
        address: "astra_ldap_setting.main",
        fields: [{ field: "connection_host", was: "ad.example.com", is: "rogue.example.com" }],
      },
      {
        name: "jo@example.com",
        fields: [
          { field: "role", was: "viewer", is: "member" },
          { field: "role_constraints", was: ["everything"], is: ["namespace prod/web"] },
        ],
      },
    ]);
    const dn = ENGINEERING.toLowerCase();
    expect(deleted.map(({ kind, name }: any) => `${kind} ${name}`)).toEqual([
      `group ${dn}`,
      `role binding ${dn}`,
      "role binding leaver@example.com",
      "user leaver@example.com",
    ]);
    expect([astra.takeWrites(), state()]).toEqual([[], before]);

    const { stdout, stderr } = await workspace.cli("drift", "--dir", "adopted", "--format", "markdown");
    expect(stdout).toMatch("  - connection_host: was `ad.example.com`, is `rogue.example.com`");
    expect(stderr).toMatch("Comparing");
  });

  test("an unreachable server is an error, never no drift", async () => {
    workspace.sim.inject({ status: 409, times: Infinity });
    expect(await workspace.cli("drift", "--dir", "adopted")).toMatchObject({
      code: 1,
      stdout: "",
      stderr: expect.stringContaining("Could not connect to Astra"),
    });
  });
});

test("in a project, drift gives construct paths, takes stack names, and knows what other stacks manage", async () => {
  const workspace = await Workspace.create();
  const { astra } = workspace;
  linkPackages(workspace.dir);
  workspace.files({
    "cdktf.json": JSON.stringify({ app: "node main.js", context: { teams: ["red", "blue"] } }),
    "main.js": `const { App, TerraformStack } = require("cdktf");
      const { AstraProvider, User } = require("cdktf-astra-control");
      const app = new App();
      for (const team of app.node.tryGetContext("teams") ?? ["red", "blue"]) {
        const stack = new TerraformStack(app, team);
        new AstraProvider(stack, "astra");
        new User(stack, "lead", { email: team + "@example.com" }).grant("viewer");
      }
      app.synth();`,
  });
  await runApp(workspace);
  for (const stack of ["red", "blue"]) {
    await enterStack(workspace, stack);
    await workspace.apply();
  }
  await astra.put("roleBinding", astra.roleOf("blue@example.com"), { role: "admin" });

  expect(await workspace.cli("drift", "red", "--unmanaged", "--ignore", OWNER_EMAIL)).toMatchObject({
    code: 0,
    stdout: "No drift. Checked 2 managed objects.\n",
  });
  const all = await workspace.cli("drift");
  expect([all.code, all.text]).toEqual([
    2,
    expect.stringContaining("role binding blue@example.com (blue/lead/role) role: was viewer, is admin"),
  ]);
  expect(await workspace.cli("drift", "green")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("The project has: "),
  });
});

test("a deletion that a plan would refuse does not hide drift, and an empty state draws a warning", async () => {
  const workspace = await Workspace.create();
  await workspace.configure(localUser("a", "owner"));
  expect(succeeded(await workspace.cli("drift", "--dir", ".")).stdout).toMatch("holds no Astra objects");
  await workspace.apply();
  await workspace.astra.put("roleBinding", workspace.astra.roleOf(OWNER_EMAIL), { role: "admin" });
  await workspace.astra.put("user", workspace.astra.one("user", { email: "a@example.com" }), {
    firstName: "Al\u001b[31m",
  });
  await workspace.configure({});
  expect(await workspace.cli("drift", "--dir", ".")).toMatchObject({
    code: 2,
    stdout: expect.stringContaining("first_name: was unset, is Al\\u001b[31m"),
  });
});

test.each([
  [["drift"], "There is no cdktf.json here"],
  [["drift", "--dir", "."], "is not an initialised folder"],
  [["drift", "--ignore", "x"], "Add --unmanaged"],
  [["drift", "--format", "yaml"], "Allowed choices are text, markdown, json"],
  [["review", "--fail-on", "anything"], "Use escalation, destructive"],
  [["review", "--fail-on", "trust:admin"], "as in escalation:admin"],
  [["access", "--dormant-days", "soon"], "Use a whole number"],
  [["export", "--out", "new", "--dir", "."], "Add --unmanaged"],
  [["review", "--plan", "missing.json"], "terraform show -json"],
  [["install", "missing"], "is not a folder"],
])("%j fails with a plain message", async (args, message) => {
  expect(await (await Workspace.create()).cli(...args)).toMatchObject({
    code: 1,
    stdout: "",
    stderr: expect.stringContaining(message),
  });
});

test("a member of no namespaces has no role, in drift as in access", async () => {
  const workspace = await Workspace.create();
  await workspace.apply({ "astra_user.sam": { email: "sam@example.com" } });
  const jo = await workspace.astra.addUser("jo@example.com");
  await workspace.astra.bind(jo, "member", []);
  const { unmanaged } = await jsonOf(workspace, "drift", "--dir", ".", "--unmanaged");
  const { principals } = await jsonOf(workspace, "access");
  expect([unmanaged, principals].map((rows) => rows.find((it: any) => it.id === jo.id).role)).toEqual([
    null,
    null,
  ]);
});
