import { localUser } from "../support/blocks";
import {
  CREATE_FIRST,
  demoteFirstOwner,
  deployed,
  issueToken,
  JO,
  PASSWORD,
  rolesOf,
} from "../support/people";
import { succeeded } from "../support/process";
import { expectOneError, ref, type Blocks, type Workspace } from "../support/workspace";

const LAST_OWNER = "The account would lose its last owner";

describe("an owner counts only with a way in", () => {
  const heir = localUser("heir", "owner");
  const demoted = { ...localUser("jo", "admin", PASSWORD), ...heir };
  let workspace: Workspace;

  beforeAll(async () => {
    workspace = await deployed({ ...localUser("jo", "owner", PASSWORD), ...heir });
    await demoteFirstOwner(workspace.astra);
  });

  test("one with none does not", async () => {
    expectOneError(await workspace.tryPlan(demoted), LAST_OWNER, "heir@example.com has no password");
  });

  test.each([
    ["a recorded login", { lastActTimestamp: "2024-02-01T10:00:00Z" }],
    ["an outside provider", { authProvider: "cloud-central" }],
  ])("%s is one", async (_, fields) => {
    const user = workspace.astra.one("user", { email: "heir@example.com" });
    const before = { ...user };
    Object.assign(user, fields);
    const result = await workspace.tryPlan(demoted, "-target=astra_role_binding.jo");
    Object.assign(user, before);
    expect(succeeded(result).text).toMatch("1 to change");
  });

  test("a token is one, and the last such token stays", async () => {
    const token = { "astra_token.heir": { user_id: ref("astra_user.heir.id"), name: "way-in" } };
    await workspace.apply({ ...localUser("jo", "owner", PASSWORD), ...heir, ...token });
    await workspace.apply({ ...demoted, ...token });
    expect(rolesOf(workspace.astra, JO)).toEqual(["admin *"]);
    expectOneError(await workspace.tryApply(demoted), LAST_OWNER);
    expect(workspace.astra.all("token", { name: "way-in" })).toHaveLength(1);
  });
});

test("the only owner's binding can be replaced, and a rename gets the move", async () => {
  const blocks = localUser("jo", "owner", PASSWORD);
  const workspace = await deployed(blocks);
  const { astra } = workspace;
  await demoteFirstOwner(astra);
  astra.takeWrites();
  await workspace.apply(undefined, "-replace=astra_role_binding.jo");
  succeeded(await workspace.run("taint", "astra_role_binding.jo"));
  await workspace.apply();
  expect(new Set(astra.takeWrites().map(({ body }) => body.role))).toEqual(new Set(["owner"]));
  expect(rolesOf(astra, JO)).toEqual(["owner *"]);

  const { "astra_role_binding.jo": binding, ...rest } = blocks;
  expectOneError(
    await workspace.tryApply({ ...rest, "astra_role_binding.renamed": binding }),
    LAST_OWNER,
    "moved",
  );
});

describe("the user whose token runs the deploy", () => {
  const others = { "astra_user.team": { count: 12, email: `u${ref("count.index")}@example.com` } };
  const blocks: Blocks = { ...localUser("jo", "admin", { depends_on: ["astra_user.team"] }), ...others };

  async function deployedByJo(configured = blocks) {
    const workspace = await deployed(configured);
    workspace.env.ASTRA_TOKEN = await issueToken(workspace.astra, JO);
    return workspace;
  }

  test("keeps their role through -replace, and a rename is refused", async () => {
    const workspace = await deployedByJo();
    await workspace.apply(undefined, "-replace=astra_role_binding.jo");
    const { "astra_role_binding.jo": binding, ...rest } = blocks;
    expectOneError(await workspace.tryApply({ ...rest, "astra_role_binding.renamed": binding }), "moved {");
    expect(rolesOf(workspace.astra, JO)).toEqual(["admin *"]);
  });

  test.each([
    ["their role", blocks],
    ["their account", { ...blocks, "astra_role_binding.jo": undefined }],
  ])("is warned of losing %s, and told once how to finish", async (what, configured) => {
    const workspace = await deployedByJo(configured);
    const { astra, sim } = workspace;
    if (what === "their account") await astra.bind(astra.one("user", { email: JO }), "admin");
    const { text: planned } = await workspace.plan({});
    const { code, text } = await workspace.applySaved();
    expect([code, text.match(/Set ASTRA_TOKEN/g)?.length, text.match(/answered 40[13]/g)?.length]).toEqual([
      1, 1, 1,
    ]);
    expect(text).toMatch(/token stopped working.*jo@example.com/);
    expect(planned).toMatch(/Warning: This plan may end its own access.*jo@example.com/);

    workspace.env.ASTRA_TOKEN = sim.token;
    await workspace.apply();
    expect(astra.all("user")).toHaveLength(1);
  });

  test("is warned of losing a managed token, and nobody else draws a warning", async () => {
    const token = { "astra_token.ci": { user_id: ref("astra_user.jo.id"), name: "ci" } };
    const workspace = await deployed({ ...localUser("jo", "admin"), ...token });
    expect((await workspace.plan({})).text).not.toMatch("its own access");
    workspace.env.ASTRA_TOKEN = workspace.state()["astra_token.ci"].token;
    expect((await workspace.plan(localUser("jo", "admin"))).text).toMatch(/its own access.*token ci/);
  });
});

describe("an only owner's binding under create_before_destroy", () => {
  const blocks = localUser("jo", "owner", PASSWORD, CREATE_FIRST);

  /** Terraform plans the successor again during apply. If that fails, it does not restore the old binding. */
  async function replaceWhileFailing(path: string) {
    const workspace = await deployed(blocks);
    await demoteFirstOwner(workspace.astra);
    await workspace.plan(undefined, "-replace=astra_role_binding.jo");
    workspace.sim.inject({ path, status: 409, times: Infinity });
    expect((await workspace.applySaved()).code).toBe(1);
    workspace.sim.clearFaults();
    return workspace;
  }

  test("does not block the next run after its successor failed", async () => {
    const workspace = await replaceWhileFailing("roleBindings");
    await workspace.apply(undefined, "-replace=astra_role_binding.jo");
    expect(rolesOf(workspace.astra, JO)).toEqual(["owner *"]);
  });

  test("that is left deposed with no successor comes back by the error's advice", async () => {
    const workspace = await replaceWhileFailing("users/");
    expectOneError(await workspace.tryApply(), LAST_OWNER, "left it deposed");
    succeeded(await workspace.run("state", "rm", "astra_role_binding.jo"));
    await workspace.configure(blocks, { import: [{ to: "astra_role_binding.jo", id: JO }] });
    await workspace.apply();
    expect(rolesOf(workspace.astra, JO)).toEqual(["owner *"]);
  });
});

test("two owners whose removals each pass alone do not both lose their role", async () => {
  const owners = { ...localUser("jo", "owner", PASSWORD), ...localUser("sam", "owner", PASSWORD) };
  const workspace = await deployed(owners);
  const { astra, sim } = workspace;
  succeeded(
    await workspace.tryPlan({
      ...owners,
      "astra_role_binding.jo": undefined,
      "astra_role_binding.sam": undefined,
    }),
  );
  await demoteFirstOwner(astra);
  // Without a lock, the second removal would be checked while the first is still under way.
  sim.inject({ method: "PUT", run: () => new Promise((resolve) => setTimeout(resolve, 500)) });
  expectOneError(await workspace.applySaved(), LAST_OWNER);
  expect(astra.all("roleBinding", { role: "owner" })).toHaveLength(1);
});

test("a role that the only owner kept through a replacement that failed is imported, and never doubled", async () => {
  const blocks = localUser("jo", "owner", PASSWORD);
  const workspace = await deployed(blocks);
  const { astra, sim } = workspace;
  await demoteFirstOwner(astra);
  const { id } = astra.roleOf(JO);
  let parked = false;
  sim.inject({ method: "PUT", run: () => (parked = true) });
  sim.inject({ path: /roleBindings\//, match: () => parked, skip: 1, status: 409 });
  expect((await workspace.tryApply(undefined, "-replace=astra_role_binding.jo")).code).toBe(1);
  expectOneError(
    await workspace.tryApply(),
    `An earlier apply left the owner role of ${JO}`,
    `by the id "${id}"`,
  );
  await workspace.configure(blocks, { import: [{ to: "astra_role_binding.jo", id }] });
  await workspace.apply();
  expect([rolesOf(astra, JO), (await workspace.cli("drift", "--dir", ".", "--strict")).code]).toEqual([
    ["owner *"],
    0,
  ]);
});
