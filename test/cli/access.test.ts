import { OWNER_EMAIL } from "../../lib/simulator";
import { ENGINEERING, localUser } from "../support/blocks";
import { deployEveryType, jsonOf } from "../support/every-type";
import { deployed, issueToken, JO, PASSWORD } from "../support/people";
import { succeeded } from "../support/process";
import { testWithEngine, Workspace } from "../support/workspace";

const daysAgo = (days: number) => new Date(Date.now() - days * 86_400_000).toISOString();
const FORMULA = '=HYPERLINK("x"),|`é`@example.com';

describe("with no project", () => {
  let workspace: Workspace;

  beforeAll(async () => {
    workspace = await Workspace.create();
    const { astra } = workspace;
    await astra.addCluster("prod", true);
    await astra.pointLdapAt("ad.example.com");
    const jo = await astra.addUser(JO);
    await astra.bind(jo, "member", [`namespaces:id='${astra.one("namespace", { name: "web" }).id}'.*`]);
    await astra.addCredential(jo.id, { cleartext: "long-enough", change: "false" }, "passwordHash");
    await issueToken(astra, JO);
    astra.one("token", { userID: jo.id }).metadata.creationTimestamp = daysAgo(400);
    await astra.addUser("idle@example.com", "admin", { authProvider: "ldap" });
    astra.one("user", { email: "idle@example.com" }).lastActTimestamp = daysAgo(100);
    await astra.addUser("fresh@example.com", "admin");
    await astra.addUser(FORMULA);
    await astra.addGroup(ENGINEERING, "viewer");
    astra.takeWrites();
  });

  afterEach(() => expect(workspace.astra.takeWrites()).toEqual([]));

  test("each principal has a row, highest privilege first, with what needs attention", async () => {
    expect((await jsonOf(workspace, "access")).principals).toMatchObject([
      { name: OWNER_EMAIL, role: "owner", findings: [], stack: null },
      { name: "fresh@example.com", lastActivity: null, hasPassword: false, findings: [] },
      { name: "idle@example.com", source: "ldap", enabled: true, hasPassword: null, findings: ["dormant"] },
      {
        name: JO,
        hasPassword: true,
        findings: ["old-token"],
        grants: [{ role: "member", scope: ["namespace prod/web"] }],
        tokens: [{ name: "deploy", ageDays: 400 }],
      },
      { kind: "group", role: "viewer" },
      { name: FORMULA, role: null, findings: ["no-role"] },
    ]);
    const { principals } = await jsonOf(workspace, "access", "--dormant-days", "101", "--token-days", "401");
    expect(principals.flatMap((it: any) => it.findings)).toEqual(["no-role"]);
  });

  test("names stay text in CSV and Markdown", async () => {
    const { stdout } = succeeded(await workspace.cli("access", "--format", "csv"));
    expect(stdout).toMatch(/^\uFEFF"Name","Kind",.*\r\n"owner@example.com","user"/);
    expect(stdout).toContain('\r\n"\'=HYPERLINK(""x""),|`é`@example.com","user"');
    expect((await workspace.cli("access", "--format", "markdown")).stdout).toContain(
      '| ``=HYPERLINK("x"),\\|`é`@example.com`` | user |',
    );
  });

  test("an owner who is only invited cannot log in yet, as the last-owner check also holds", async () => {
    const user = Object.assign(workspace.astra.one("user", { email: "fresh@example.com" }), {
      state: "pending",
    });
    const { principals } = await jsonOf(workspace, "access");
    user.state = "active";
    expect(principals[1]).toMatchObject({ name: user.email, enabled: false, findings: ["pending"] });
  });

  test("tokens that Astra hides are not taken for none", async () => {
    workspace.sim.inject({ path: `${workspace.astra.one("user", { email: JO }).id}/tokens`, status: 403 });
    const { stdout, stderr } = succeeded(await workspace.cli("access"));
    expect(stdout).toMatch(
      /jo@example.com +user +member +namespace prod\/web +local +yes +yes +none +not read\n/,
    );
    expect(stderr).toMatch("did not show the tokens of 1 user");
  });
});

test("1,000 users take at most 60 requests, and one for each user's tokens", async () => {
  const workspace = await Workspace.create();
  const { account, requests } = workspace.sim;
  for (let n = 1; n < 1000; n++) {
    const { id } = account.table("user").add({ email: `u${n}@example.com`, authProvider: "local" });
    account.table("roleBinding").add({ userID: id, role: "viewer", roleConstraints: ["*"] });
    account.table("credential").add({ name: id, keyType: "passwordHash" });
  }
  expect((await jsonOf(workspace, "access", "--no-tokens")).principals).toHaveLength(1000);
  const without = requests.splice(0).length;
  await jsonOf(workspace, "access");
  expect(without).toBeLessThanOrEqual(60);
  expect(requests).toHaveLength(without + 1000);
});

testWithEngine("in a project, a row names the stack, and a parked binding is no role", async () => {
  const workspace = await deployed({ ...localUser("jo", "admin", PASSWORD), ...localUser("left", "admin") });
  await workspace.apply({
    ...localUser("jo", "admin", PASSWORD),
    "astra_user.left": { email: "left@example.com" },
  });
  const stack = expect.stringMatching(/^astra-test-/);
  expect((await jsonOf(workspace, "access", "--dir", ".")).principals).toMatchObject([
    { name: OWNER_EMAIL, stack: null },
    { name: JO, stack, grants: [{ stack }] },
    { name: "left@example.com", stack, role: null, grants: [], findings: ["no-role"] },
  ]);

  await issueToken(workspace.astra, "left@example.com");
  const findings = async () => (await jsonOf(workspace, "access")).principals.at(-1).findings;
  expect(await findings()).toEqual(["no-role", "parked-can-log-in"]);
  workspace.astra.one("user", { email: "left@example.com" }).isEnabled = "false";
  expect(await findings()).toEqual(["no-role"]);
});

test("a viewer's token is enough for a plan and for every command that only reads", async () => {
  const { workspace } = await deployEveryType();
  workspace.env.ASTRA_TOKEN = workspace.state()["astra_token.jo"].token;
  await workspace.expectNoChanges();
  for (const command of ["review", "drift", "access", "doctor"])
    succeeded(await workspace.cli(command, "--dir", "."));
  succeeded(await workspace.cli("export", "--out", "out", "--format", "hcl"));
});
