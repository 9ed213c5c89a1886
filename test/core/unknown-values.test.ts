// A look-up with depends_on is read only during apply, so all that refers to it is unknown in the plan.
import { directory, protectedApp } from "../support/blocks";
import { jsonOf } from "../support/every-type";
import { demoteFirstOwner, deployed, JO, rolesOf, userIds } from "../support/people";
import { succeeded } from "../support/process";
import { protectionIds } from "../support/protection";
import { ref, Workspace, type Blocks } from "../support/workspace";

let edits = 0;
const unrelatedEdit = () => ({ "terraform_data.unrelated": { input: ++edits } });
const DEFERRED = { depends_on: ["terraform_data.unrelated"] };

describe("an app on a cluster that is looked up", () => {
  const blocks = (name: string, app = {}): Blocks => ({
    ...unrelatedEdit(),
    "data.astra_cluster.it": { name, ...DEFERRED },
    ...protectedApp(ref("data.astra_cluster.it.id"), app),
  });
  let workspace: Workspace;

  beforeAll(async () => {
    workspace = await Workspace.create();
    for (const name of ["prod", "test"]) await workspace.astra.addCluster(name, true);
    await workspace.apply(blocks("prod"));
    workspace.sim.account.addCopy("appBackup", workspace.astra.one("app").id);
    workspace.astra.takeWrites();
  });

  test("is left alone when the cluster turns out the same, and review says what may happen", async () => {
    await workspace.configure(blocks("prod"));
    const { destructive } = await jsonOf(workspace, "review", "--dir", ".");
    expect(destructive).toMatchObject([{ kind: "app", effect: "replaced", certain: false }]);
    const { text } = await workspace.apply();
    expect(text).toMatch(/needs a replacement if its cluster_id turns out to differ.*plan again/);
    expect(workspace.astra.takeWrites()).toEqual([]);
  });

  test("stays when the cluster differs, even with delete_backups, until a second plan shows the replacement", async () => {
    const { astra } = workspace;
    const before = protectionIds(astra);
    const { actions } = await workspace.plan(blocks("test", { delete_backups: true }));
    expect(actions).toEqual({ "terraform_data.unrelated": "update", "astra_app.shop": "update" });
    const { code, text } = await workspace.applySaved();
    expect([code, text]).toEqual([1, expect.stringContaining("inconsistent final plan")]);
    expect([astra.takeWrites(), protectionIds(astra)]).toEqual([[], before]);

    const second = await workspace.plan();
    expect(second.actions["astra_app.shop"]).toBe("delete+create");
    expect(second.text).toMatch(/will be erased.*1 backup/);
    succeeded(await workspace.applySaved());
    const { id } = astra.one("app", { clusterID: astra.one("cluster", { name: "test" }).id });
    expect([astra.one("schedule").appID, astra.one("executionHook").appID]).toEqual([id, id]);
  });
});

test("the only owner, who also deploys, keeps binding and token, and a managed cluster stays managed", async () => {
  const workspace = await Workspace.create();
  const { astra } = workspace;
  await astra.addUser(JO);
  await astra.addCluster("prod");
  const blocks = (role = "owner"): Blocks => ({
    ...unrelatedEdit(),
    "data.astra_user.jo": { email: JO, ...DEFERRED },
    "data.astra_cluster.prod": { name: "prod", ...DEFERRED },
    "astra_role_binding.jo": { user_id: ref("data.astra_user.jo.id"), role, delete_user: true },
    "astra_token.jo": { user_id: ref("data.astra_user.jo.id"), name: "ci" },
    "astra_token.file": { user_id: ref("data.astra_user.jo.id"), name: "file", value_file: "jo.token" },
    "astra_managed_cluster.prod": { cluster_id: ref("data.astra_cluster.prod.id") },
  });
  await workspace.apply(blocks());
  await demoteFirstOwner(astra);
  const { token } = workspace.state()["astra_token.jo"];
  workspace.env.ASTRA_TOKEN = token;
  astra.takeWrites();
  expect((await workspace.apply(blocks())).text).not.toMatch("will be overwritten");
  expect([astra.takeWrites(), workspace.state()["astra_token.jo"].token]).toEqual([[], token]);

  await workspace.apply(blocks(), "-replace=astra_role_binding.jo");
  expect(rolesOf(astra, JO)).toEqual(["owner *"]);
});

test("a binding whose look-up finds someone else keeps its user, until a second plan shows the move", async () => {
  const workspace = await Workspace.create();
  const { astra } = workspace;
  const SAM = "sam@example.com";
  for (const email of [JO, SAM]) await astra.addUser(email);
  const blocks = (email: string): Blocks => ({
    ...unrelatedEdit(),
    "data.astra_user.it": { email, ...DEFERRED },
    "astra_role_binding.it": { user_id: ref("data.astra_user.it.id"), role: "admin" },
  });
  await workspace.apply(blocks(JO));
  await workspace.configure(blocks(SAM));
  expect((await workspace.cli("review", "--dir", ".", "--fail-on", "escalation")).code).toBe(2);
  expect((await workspace.tryApply()).code).toBe(1);
  expect([rolesOf(astra, JO), rolesOf(astra, SAM)]).toEqual([["admin *"], []]);
  expect((await workspace.apply()).text).toMatch("1 added, 0 changed, 1 destroyed");
  expect([rolesOf(astra, JO), rolesOf(astra, SAM)]).toEqual([["viewer"], ["admin *"]]);
});

test("an LDAP host that is not known yet resets nothing, until a plan has shown it", async () => {
  const blocks = (input: string): Blocks => ({
    "terraform_data.host": { input, triggers_replace: ++edits },
    ...directory({ connection_host: ref("terraform_data.host.output"), allow_reset: true }),
  });
  const workspace = await deployed(blocks("ad.example.com"));
  const { astra } = workspace;
  const before = userIds(astra);
  await workspace.apply(blocks("ad.example.com"));
  const { code, text } = await workspace.tryApply(blocks("ad2.example.com"));
  expect([code, text]).toEqual([1, expect.stringContaining("Then plan again to review the reset")]);
  expect([astra.takeWrites(), userIds(astra)]).toEqual([[], before]);
  await workspace.apply();
  expect(astra.ldap.currentConfig.connectionHost).toBe("ad2.example.com");
});
