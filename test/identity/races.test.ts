// Something changes in Astra between a plan and the end of its apply.
import { directory, localUser } from "../support/blocks";
import { jsonOf } from "../support/every-type";
import { demoteFirstOwner, deployed, issueToken, JO, PASSWORD, rolesOf } from "../support/people";
import { succeeded } from "../support/process";
import { expectOneError, Workspace } from "../support/workspace";

test("delete_user names the user's tokens, and stops at one that was made after the plan", async () => {
  const workspace = await Workspace.create();
  const { astra } = workspace;
  const { id } = await astra.addUser(JO);
  await workspace.apply({ "astra_role_binding.jo": { user_id: id, role: "viewer", delete_user: true } });
  await issueToken(astra, JO);
  expect((await workspace.plan({})).text).toMatch(
    new RegExp(`API tokens of the user ${JO} go with it.*deploy`),
  );
  await astra.post("token", { name: "later" }, `core/v1/users/${id}/tokens`);
  expectOneError(await workspace.applySaved(), "more than the plan named", "later", "Run plan again");
  expect(astra.all("token", { userID: id })).toHaveLength(2);

  await workspace.apply();
  expect(astra.emails()).not.toContain(JO);
});

test("an LDAP reset says whose lock-out it lifts, and stops at one that came after the plan", async () => {
  const workspace = await deployed(directory({ allow_reset: true }));
  const { astra, sim } = workspace;
  const member = sim.account.addAtLogin(JO);
  const failedGates = async () =>
    (await jsonOf(workspace, "review", "--dir", ".", "--fail-on", "restored-access")).verdict.failed;
  const moved = directory({ allow_reset: true, connection_host: "ad2.example.com" });
  await workspace.configure(moved);
  expect(await failedGates()).toEqual([]);
  expect((await workspace.plan()).text).not.toMatch("log in again");

  member.isEnabled = "false";
  expect((await workspace.applySaved()).text).toMatch(`${JO} (no role, disabled)`);
  expect(astra.emails()).toContain(JO);
  expect((await workspace.plan()).text).toMatch(new RegExp(`may let disabled users log in again.*${JO}`));
  expect(await failedGates()).toEqual(["restored-access"]);
  succeeded(await workspace.applySaved());
});

test("a saved plan of creates writes nothing to another account", async () => {
  const workspace = await Workspace.create();
  const other = await Workspace.create();
  await workspace.plan(localUser("jo", "admin"));
  Object.assign(workspace.env, other.sim.env);
  const { code, text } = await workspace.applySaved();
  expect([code, other.astra.takeWrites(), workspace.astra.takeWrites()]).toEqual([1, [], []]);
  expect(text).toMatch("account_id");
});

describe("two runs that each take away one of the last two owners", () => {
  const owner = localUser("jo", "owner", PASSWORD);

  test.each([
    ["a demotion", localUser("jo", "viewer", PASSWORD)],
    ["a lock-out", localUser("jo", "owner", { ...PASSWORD, enabled: false })],
    ["a removed role", { ...owner, "astra_role_binding.jo": undefined }],
  ])("%s fails, and is undone", async (_, blocks) => {
    const workspace = await deployed(owner);
    const { astra, sim } = workspace;
    sim.inject({ method: "PUT", run: () => demoteFirstOwner(astra) });
    expectOneError(await workspace.tryApply(blocks), "nearly lost its last owner", "was undone");
    expect([rolesOf(astra, JO), astra.one("user", { email: JO }).isEnabled]).toEqual([["owner *"], "true"]);
    await workspace.expectNoChanges(owner);
  });

  test("a deletion fails, though it cannot be undone", async () => {
    const workspace = await deployed({ "astra_user.jo": { email: JO, ...PASSWORD } });
    const { astra, sim } = workspace;
    await astra.bind(astra.one("user", { email: JO }), "owner");
    sim.inject({ method: "DELETE", run: () => demoteFirstOwner(astra) });
    expectOneError(await workspace.tryApply({}), "has lost its last owner", "could not be undone");
  });
});

test("a role and its limits are one value, so a raise does not build on limits that were widened by hand", async () => {
  const limited = { role_constraints: ["namespaces:kubernetesLabels='team=a'.*"] };
  const workspace = await deployed(localUser("jo", "viewer", {}, limited));
  const { astra } = workspace;
  await workspace.plan(localUser("jo", "member", {}, limited));
  await astra.put("roleBinding", astra.roleOf(JO), { role: "viewer", roleConstraints: ["*"] });
  expectOneError(await workspace.applySaved(), "changed after the plan was made", "role_constraints");
  expect(rolesOf(astra, JO)).toEqual(["viewer *"]);

  await workspace.apply();
  expect(rolesOf(astra, JO)).toEqual([`member ${limited.role_constraints}`]);
});
