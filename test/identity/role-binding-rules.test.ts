import { OWNER_EMAIL } from "../../lib/simulator";
import { localUser } from "../support/blocks";
import { succeeded } from "../support/process";
import { expectOneError, ref, Workspace } from "../support/workspace";

const JO = "jo@example.com";

test("a role change is one PUT, and even a forced replacement keeps the user", async () => {
  const workspace = await Workspace.create();
  const { astra } = workspace;
  await workspace.apply(localUser("jo", "viewer", { password: { env: "JO_PASSWORD" } }));
  const { id, userID } = astra.roleOf(JO);
  astra.takeWrites();

  await workspace.apply(localUser("jo", "admin", { password: { env: "JO_PASSWORD" } }));
  expect(astra.takeWrites().map(({ method, path }) => `${method} ${path}`)).toEqual([
    `PUT core/v1/roleBindings/${id}`,
  ]);
  expect(astra.roleOf(JO)).toMatchObject({ id, userID, role: "admin" });

  await workspace.apply(
    localUser("jo", "member", { password: { env: "JO_PASSWORD" } }),
    "-replace=astra_role_binding.jo",
  );
  expect(astra.roleOf(JO)).toMatchObject({ userID, role: "member" });
  await workspace.expectNoChanges();
});

test("two bindings of one user draw a warning, and go together in a destroy", async () => {
  const workspace = await Workspace.create();
  await workspace.apply(localUser("jo", "viewer"));
  const second = { user_id: ref("astra_user.jo.id"), role: "member" };
  expect(
    (await workspace.apply({ ...localUser("jo", "viewer"), "astra_role_binding.second": second })).text,
  ).toMatch("already has a role binding");
  await workspace.destroy();
  expect(workspace.astra.emails()).toEqual([OWNER_EMAIL]);
});

describe("the last owner", () => {
  let workspace: Workspace;
  const owners = { ...localUser("a", "owner"), ...localUser("b", "owner") };

  beforeAll(async () => {
    workspace = await Workspace.create();
    await workspace.apply(owners);
    await workspace.astra.put("roleBinding", workspace.astra.roleOf(OWNER_EMAIL), { role: "admin" });
    workspace.astra.takeWrites();
  });

  test.each([
    ["demoted", { ...localUser("a", "admin"), ...localUser("b", "admin") }],
    ["disabled", { ...localUser("a", "admin"), ...localUser("b", "owner", { enabled: false }) }],
    ["removed", localUser("a", "viewer")],
  ])("cannot be %s, even when one plan takes several", async (_, blocks) => {
    const { code, text } = await workspace.tryApply(blocks);
    expect([code, text]).toEqual([1, expect.stringContaining("The account would lose its last owner")]);
    expect(workspace.astra.takeWrites()).toEqual([]);
  });

  test("is judged again on fresh data at apply", async () => {
    const { astra } = workspace;
    succeeded(await workspace.tryPlan({ ...owners, ...localUser("a", "admin") }));
    // The other owner is demoted after the apply has planned, at the moment it checks.
    workspace.sim.inject({
      path: /roleBindings$/,
      skip: 1,
      run: () => (astra.roleOf("b@example.com").role = "viewer"),
    });
    expectOneError(await workspace.applySaved(), "The account would lose its last owner");
    expect(astra.roleOf("a@example.com").role).toBe("owner");
  });
});
