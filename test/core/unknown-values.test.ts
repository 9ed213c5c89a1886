// A look-up with depends_on is read only during apply, so all that refers to it is unknown in the plan.
import { directory, protectedApp } from "../support/blocks";
import { jsonOf } from "../support/every-type";
import { demoteFirstOwner, deployed, issueToken, JO, rolesOf, userIds } from "../support/people";
import { succeeded } from "../support/process";
import { protectionIds } from "../support/protection";
import { expectOneError, ref, Workspace, type Blocks } from "../support/workspace";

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

  test("is left alone when the cluster turns out the same, and stays when it differs without delete_backups", async () => {
    const { astra } = workspace;
    const { text } = await workspace.apply(blocks("prod"));
    expect(text).toMatch("This app is replaced only if its cluster_id turns out to differ");
    expect(text).not.toMatch("delete_backups = true");
    expectOneError(
      await workspace.tryApply(blocks("test")),
      "cannot change the app's cluster_id",
      "1 backup",
    );
    expect(astra.takeWrites()).toEqual([]);
  });

  test("keeps its backups with delete_backups too, and review says what may happen", async () => {
    const { astra } = workspace;
    const before = protectionIds(astra);
    await workspace.configure(blocks("prod", { delete_backups: true }));
    const { destructive } = await jsonOf(workspace, "review", "--dir", ".");
    expect(destructive).toContainEqual(
      expect.objectContaining({ kind: "app", effect: "replaced", certain: false }),
    );
    await workspace.apply();
    expect(protectionIds(astra)).toEqual(before);
  });

  test("moves in one apply, with its schedule and hook, when the cluster does differ", async () => {
    const { astra } = workspace;
    const { text } = await workspace.plan(blocks("test", { delete_backups: true }));
    expect(text).toMatch(/will be erased if its cluster_id turns out to differ.*1 backup/);
    succeeded(await workspace.applySaved());
    const { id: appID } = astra.one("app", { clusterID: astra.one("cluster", { name: "test" }).id });
    expect([astra.one("app").id, astra.one("schedule").appID, astra.one("executionHook").appID]).toEqual([
      appID,
      appID,
      appID,
    ]);
    await workspace.expectNoChanges();
  });

  test("is replaced just the same by a plan with -refresh=false", async () => {
    const { astra } = workspace;
    const moved = protectedApp(astra.one("cluster", { name: "prod" }).id);
    expect((await workspace.apply(moved, "-refresh=false")).text).toMatch("This app is replaced");
    expect(astra.one("schedule").appID).toBe(
      astra.one("app", { clusterID: astra.one("cluster", { name: "prod" }).id }).id,
    );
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
    "astra_managed_cluster.prod": { cluster_id: ref("data.astra_cluster.prod.id") },
  });
  await workspace.apply(blocks());
  await demoteFirstOwner(astra);
  const { token } = workspace.state()["astra_token.jo"];
  workspace.env.ASTRA_TOKEN = token;
  astra.takeWrites();
  await workspace.apply(blocks());
  expect([astra.takeWrites(), workspace.state()["astra_token.jo"].token]).toEqual([[], token]);

  await workspace.apply(blocks(), "-replace=astra_role_binding.jo");
  expect(rolesOf(astra, JO)).toEqual(["owner *"]);
});

test("a binding whose look-up finds someone else moves in one apply, unless that could lock the run out", async () => {
  const workspace = await Workspace.create();
  const { astra, sim } = workspace;
  const SAM = "sam@example.com";
  for (const email of [JO, SAM]) await astra.addUser(email);
  const blocks = (email: string): Blocks => ({
    ...unrelatedEdit(),
    "data.astra_user.it": { email, ...DEFERRED },
    "astra_role_binding.it": { user_id: ref("data.astra_user.it.id"), role: "admin" },
  });
  await workspace.apply(blocks(JO));
  await workspace.apply(blocks(SAM));
  expect([rolesOf(astra, JO), rolesOf(astra, SAM)]).toEqual([["viewer"], ["admin *"]]);

  workspace.env.ASTRA_TOKEN = await issueToken(astra, SAM);
  expectOneError(await workspace.tryApply(blocks(JO)), `takes the role of ${SAM}`, "Run plan again");
  expect(rolesOf(astra, SAM)).toEqual(["admin *"]);
  workspace.env.ASTRA_TOKEN = sim.token;
  await workspace.apply();
  expect([rolesOf(astra, JO), rolesOf(astra, SAM)]).toEqual([["admin *"], ["viewer"]]);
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
