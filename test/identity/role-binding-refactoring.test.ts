import { readFileSync } from "node:fs";
import { join } from "node:path";
import { OWNER_EMAIL } from "../../lib/simulator";
import { localUser } from "../support/blocks";
import { CREATE_FIRST, deployed, JO, PASSWORD, rolesOf, userIds } from "../support/people";
import { filesUnder, succeeded } from "../support/process";
import { expectOneError, ref, Workspace } from "../support/workspace";

const USER_ONLY = { "astra_user.jo": { email: JO } };
const binding = (role: string, more = {}) => ({ user_id: ref("astra_user.jo.id"), role, ...more });

test("new addresses for 30 users' bindings keep every user, password and role", async () => {
  const team = (name: string) => ({
    "astra_user.team": { count: 30, email: `u${ref("count.index")}@example.com`, ...PASSWORD },
    [`astra_role_binding.${name}`]: {
      count: 30,
      user_id: ref("astra_user.team[count.index].id"),
      role: "member",
    },
  });
  const workspace = await deployed(team("old"));
  const { astra } = workspace;
  const before = userIds(astra);
  const { code } = await workspace.tryApply(team("new"));
  expect(userIds(astra)).toEqual(before);
  expect([code, astra.all("credential").length]).toEqual([0, 30]);
  for (const email of astra.emails().filter((it) => it !== OWNER_EMAIL))
    expect(rolesOf(astra, email)).toEqual(["member *"]);
  await workspace.expectNoChanges();
});

test.each([false, true])(
  "a deferred look-up keeps a user whom the stack does not own (delete_user: %s)",
  async (flag) => {
    const workspace = await Workspace.create();
    const { astra } = workspace;
    const { id } = await astra.addUser(JO);
    const blocks = (input: string) => ({
      "terraform_data.unrelated": { input },
      "data.astra_user.jo": { email: JO, depends_on: ["terraform_data.unrelated"] },
      "astra_role_binding.jo": {
        user_id: ref("data.astra_user.jo.id"),
        role: "admin",
        delete_user: flag || undefined,
      },
    });
    await workspace.apply(blocks("one"));
    const { code, text } = await workspace.tryApply(blocks("two"));
    expect(userIds(astra)[JO]).toBe(id);
    expect([code, rolesOf(astra, JO)]).toEqual([0, ["admin *"]]);
    expect(text).not.toMatch("will be deleted");
  },
);

test("replacing one binding while its sibling goes keeps the user", async () => {
  const kept = { ...USER_ONLY, "astra_role_binding.a": binding("viewer") };
  // The sibling goes last.
  const first = binding("viewer", { depends_on: ["astra_role_binding.b"] });
  const workspace = await deployed({
    ...kept,
    "astra_role_binding.a": first,
    "astra_role_binding.b": binding("member"),
  });
  const before = userIds(workspace.astra);
  await workspace.tryApply(kept, "-replace=astra_role_binding.a");
  expect(userIds(workspace.astra)).toEqual(before);
  expect(rolesOf(workspace.astra, JO)).toEqual(["viewer *"]);
});

test("create_before_destroy keeps the user whose binding goes to another", async () => {
  const blocks = (name: string) => ({
    ...USER_ONLY,
    "astra_user.sam": { email: "sam@example.com" },
    "astra_role_binding.it": { user_id: ref(`astra_user.${name}.id`), role: "admin", ...CREATE_FIRST },
  });
  const workspace = await deployed(blocks("jo"));
  const { astra } = workspace;
  await workspace.apply(blocks("sam"));
  expect([rolesOf(astra, JO), rolesOf(astra, "sam@example.com")]).toEqual([["viewer"], ["admin *"]]);
});

test.each([false, true])(
  "a demotion by -replace that fails between its halves ends with one role (after taking effect: %s)",
  async (afterEffect) => {
    const workspace = await deployed(localUser("jo", "admin"));
    const { astra, sim } = workspace;
    const match = ({ body }: any) => body?.role === "viewer" && body.roleConstraints.length > 0;
    // The second half fails at its write, or else at the read before it.
    let halves = 0;
    sim.inject({
      method: "GET",
      path: /roleBindings\//,
      status: 409,
      match: () => !afterEffect && ++halves === 2,
    });
    sim.inject({ match, afterEffect, status: 500 });
    expect((await workspace.tryApply(localUser("jo", "viewer"), "-replace=astra_role_binding.jo")).code).toBe(
      1,
    );
    sim.clearFaults();
    await workspace.apply();
    expect(rolesOf(astra, JO)).toEqual(["viewer *"]);
    await workspace.expectNoChanges();
  },
);

describe("a local user's last binding", () => {
  let workspace: Workspace;
  let parked: string;

  beforeAll(async () => {
    workspace = await deployed(localUser("jo", "admin", {}, { labels: { team: "a" } }));
    parked = workspace.astra.roleOf(JO).id;
  });

  test("is parked, and the account stays", async () => {
    await workspace.apply(USER_ONLY);
    expect(workspace.astra.roleOf(JO)).toMatchObject({ id: parked, role: "viewer", roleConstraints: [] });
    await workspace.expectNoChanges();
  });

  test("is then hidden from data sources, import, export and reports", async () => {
    await workspace.apply({ ...USER_ONLY, "data.astra_role_bindings.all": {} });
    expect(workspace.state()["data.astra_role_bindings.all"].ids).toEqual([
      workspace.astra.roleOf(OWNER_EMAIL).id,
    ]);
    for (const id of [parked, JO]) {
      await workspace.configure(localUser("jo", "viewer"), { import: [{ to: "astra_role_binding.jo", id }] });
      expectOneError(await workspace.tryPlan(), "No such role binding");
    }

    succeeded(await workspace.cli("export", "--format", "hcl", "--out", "exported"));
    expect(readFileSync(join(workspace.dir, "exported/imports.tf"), "utf8")).not.toContain(parked);

    const other = new Workspace(workspace.astra);
    await other.configure({ "data.astra_user.jo": { email: JO } });
    const { stdout } = await other.cli("drift", "--dir", ".", "--unmanaged");
    expect(stdout.match(/.*jo@example.com.*/g)).toEqual([`  user ${JO}: no access`]);
  });

  test("is taken over by the next create, in any state, and a stale state cannot take it back", async () => {
    const { astra } = workspace;
    const other = new Workspace(astra);
    const blocks = { "astra_role_binding.it": { user_id: userIds(astra)[JO], role: "member" } };
    expect((await other.apply(blocks)).text).not.toMatch("Warning");
    const stale = readFileSync(join(other.dir, "terraform.tfstate"));
    await other.destroy();

    await workspace.apply(localUser("jo", "admin"));
    other.files({ "terraform.tfstate": stale });
    succeeded(await other.run("destroy", "-auto-approve", "-refresh=false"));
    expect(astra.roleOf(JO)).toMatchObject({ id: parked, role: "admin", roleConstraints: ["*"] });
    await workspace.expectNoChanges();
  });

  test("shows again once someone gives it access by hand", async () => {
    await workspace.apply(USER_ONLY);
    await workspace.astra.put("roleBinding", { id: parked }, { role: "viewer", roleConstraints: ["*"] });
    await workspace.apply({ ...USER_ONLY, "data.astra_role_bindings.all": {} });
    expect(workspace.state()["data.astra_role_bindings.all"].ids).toContain(parked);
    succeeded(await workspace.cli("export", "--format", "hcl", "--out", "again"));
    const exported = filesUnder(join(workspace.dir, "again")).filter((it) => it.endsWith(".tf"));
    const code = exported.map((it) => readFileSync(it, "utf8")).join();
    expect([code.includes(parked), code.includes("/parked")]).toEqual([true, false]);
  });
});

test("two runs that each remove one of a user's two bindings keep the user", async () => {
  const first = await deployed(localUser("jo", "admin"));
  const { astra, sim } = first;
  const second = new Workspace(astra);
  await second.apply({ "astra_role_binding.it": { user_id: userIds(astra)[JO], role: "member" } });
  // The whole second run falls between the first one's last look and its DELETE.
  const overtaken = sim.inject({ method: "DELETE", run: () => second.destroy() });
  await first.apply(USER_ONLY);
  expect([overtaken.hits, rolesOf(astra, JO)]).toEqual([1, ["viewer"]]);
});

test("a server that does not keep the parked form is an error, not a silent viewer", async () => {
  const workspace = await deployed(localUser("jo", "admin"));
  workspace.sim.inject({ method: "PUT", status: 200, body: "{}" });
  expectOneError(await workspace.tryApply(USER_ONLY), `${JO} still has access`);
  expect(workspace.state()).toHaveProperty(["astra_role_binding.jo"]);
});

test("bindings for many existing users cost about one request each", async () => {
  const workspace = await deployed({
    "astra_user.team": { count: 40, email: `u${ref("count.index")}@example.com` },
  });
  const other = new Workspace(workspace.astra);
  const ids = Object.values(userIds(workspace.astra)).slice(1);
  await other.apply(
    Object.fromEntries(ids.map((user_id, n) => [`astra_role_binding.b${n}`, { user_id, role: "viewer" }])),
  );
  expect(workspace.astra.all("roleBinding")).toHaveLength(41);
  // One POST each, and about 32 reads for any number of bindings. The first write drops the shared listing, so each of
  // Terraform's 10 parallel calls that was waiting for it may add a read.
  expect(workspace.sim.requests.length).toBeLessThan(ids.length + 35 + 10);
});

describe("delete_user", () => {
  const flagged = localUser("jo", "viewer", {}, { delete_user: true });

  test("deletes the user only when the plan said so", async () => {
    const workspace = await deployed(flagged);
    const { astra } = workspace;
    const before = userIds(astra);
    await workspace.apply(undefined, "-replace=astra_role_binding.jo");
    const renamed = { ...USER_ONLY, "astra_role_binding.renamed": flagged["astra_role_binding.jo"] };
    expectOneError(await workspace.tryApply(renamed), "moved {");

    const second = await astra.bind(astra.one("user", { email: JO }), "member");
    expect((await workspace.plan(USER_ONLY)).text).not.toMatch("will be deleted");
    await astra.delete("roleBinding", second);
    expect(succeeded(await workspace.applySaved()).text).toMatch(`${JO} was not deleted`);
    expect([userIds(astra), rolesOf(astra, JO)]).toEqual([before, ["viewer"]]);

    await workspace.apply(flagged);
    expect((await workspace.apply(USER_ONLY)).text).toMatch(`Warning: The user ${JO} will be deleted`);
    expect(astra.emails()).toEqual([OWNER_EMAIL]);
  });

  test.each([
    [true, [OWNER_EMAIL]],
    [false, [JO, OWNER_EMAIL]],
  ])("must be on every binding that goes (on the second: %s)", async (delete_user, emails) => {
    const workspace = await deployed({
      ...flagged,
      "astra_role_binding.second": binding("member", { delete_user }),
    });
    expect((await workspace.apply(USER_ONLY)).text.includes("will be deleted")).toBe(delete_user);
    expect(workspace.astra.emails()).toEqual(emails);
  });
});

test("removing a role names the one that a second binding still gives", async () => {
  const group = { "astra_group.eng": { auth_id: "CN=eng" } };
  const groupRole = { "astra_role_binding.eng": { group_id: ref("astra_group.eng.id"), role: "viewer" } };
  const workspace = await deployed({ ...localUser("jo", "admin"), ...group, ...groupRole });
  const { astra } = workspace;
  const second = await astra.bind(astra.one("user", { email: JO }), "admin");
  const ofGroup = await astra.bind(astra.one("group"), "member");
  const { text } = await workspace.apply({ ...USER_ONLY, ...group });
  expect(text).toMatch(`admin, from the role binding ${second.id}`);
  expect(text).toMatch(`member, from the role binding ${ofGroup.id}`);
  expect(rolesOf(astra, JO)).toEqual(["admin *"]);
});

test("removing two bindings keeps their user, even if lists lag behind writes", async () => {
  const workspace = await deployed({
    ...localUser("jo", "member"),
    "astra_role_binding.second": binding("viewer"),
  });
  const { astra, sim } = workspace;
  const body = JSON.stringify({
    items: astra.all("roleBinding", { userID: userIds(astra)[JO] }),
    metadata: {},
  });
  sim.inject({
    path: /roleBindings$/,
    match: ({ query }) => query.includes("userID"),
    status: 200,
    body,
    times: Infinity,
  });
  await workspace.apply(USER_ONLY);
  expect(rolesOf(astra, JO)).toEqual(["viewer"]);
});
