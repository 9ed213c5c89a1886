// Lists of people that shift, and what goes along with a user.
import { localUser } from "../support/blocks";
import { deployed, issueToken, JO, rolesOf, userIds } from "../support/people";
import { succeeded } from "../support/process";
import { expectOneError, ref, Workspace, type Blocks } from "../support/workspace";

const [ANN, BOB, CY, NEW] = ["ann", "bob", "cy", "new"].map((it) => `${it}@example.com`) as [
  string,
  string,
  string,
  string,
];

async function team(binding = {}, lookup = {}) {
  const workspace = await Workspace.create();
  for (const email of [ANN, BOB, CY, NEW]) await workspace.astra.addUser(email);
  let edits = 0;
  const listed = (...emails: string[]): Blocks => ({
    "terraform_data.unrelated": { input: ++edits },
    "data.astra_user.it": {
      for_each: ref(`toset(${JSON.stringify(emails)})`),
      email: ref("each.key"),
      ...lookup,
    },
    "astra_role_binding.it": {
      count: emails.length,
      user_id: ref(`data.astra_user.it[${JSON.stringify(emails)}[count.index]].id`),
      role: "admin",
      ...binding,
    },
  });
  await workspace.apply(listed(ANN, BOB, CY));
  workspace.astra.takeWrites();
  const admins = () =>
    workspace.astra.emails().filter((it) => rolesOf(workspace.astra, it).join() === "admin *");
  return { workspace, astra: workspace.astra, listed, admins };
}

test("a list of bindings shifts in one apply, but not over the deployer, whose way out works", async () => {
  const { workspace, astra, listed, admins } = await team();
  await workspace.apply(listed(BOB, CY), "-parallelism=1");
  expect(admins()).toEqual([BOB, CY]);
  await workspace.apply(listed(ANN, BOB, CY));

  workspace.env.ASTRA_TOKEN = await issueToken(astra, BOB);
  astra.takeWrites();
  expectOneError(await workspace.tryApply(listed(BOB, CY)), `the token of ${BOB}`, "change it to for_each");
  expect(astra.takeWrites()).toEqual([]);

  const keyed = { for_each: ref("data.astra_user.it"), user_id: ref("each.value.id"), role: "admin" };
  const moved = [ANN, BOB, CY].map((it, index) => ({
    from: `astra_role_binding.it[${index}]`,
    to: `astra_role_binding.it["${it}"]`,
  }));
  await workspace.configure({ ...listed(BOB, CY), "astra_role_binding.it": keyed }, { moved });
  await workspace.apply();
  expect(admins()).toEqual([BOB, CY]);
});

test("with delete_user, a shift deletes nobody who keeps a role", async () => {
  const { workspace, astra, listed, admins } = await team({ delete_user: true });
  const before = userIds(astra);
  expectOneError(await workspace.tryApply(listed(BOB, CY)), `deletes ${CY} through delete_user`, "for_each");
  expect(astra.takeWrites()).toEqual([]);

  await workspace.apply(listed(NEW, ANN, BOB, CY));
  expect([userIds(astra), admins()]).toEqual([before, [ANN, BOB, CY, NEW]]);
  await workspace.apply(listed(NEW, ANN, BOB));
  expect(astra.emails()).not.toContain(CY);
});

test("nor does a shift whose users are not known until apply", async () => {
  const { workspace, astra, listed } = await team(
    { delete_user: true },
    { depends_on: ["terraform_data.unrelated"] },
  );
  const { code, text } = await workspace.tryApply(listed(BOB, CY));
  expect([code, text, astra.takeWrites()]).toEqual([
    1,
    expect.stringContaining("may be the same person"),
    [],
  ]);
});

test("delete_user spares a user who got another role after the plan", async () => {
  const workspace = await deployed(localUser("jo", "viewer", {}, { delete_user: true }));
  const { astra } = workspace;
  expect((await workspace.plan({ "astra_user.jo": { email: JO } })).text).toMatch(`${JO} will be deleted`);
  await astra.bind(astra.one("user", { email: JO }), "member");
  succeeded(await workspace.applySaved());
  expect(rolesOf(astra, JO)).toEqual(["member *"]);
});

test("a rename onto a second alias of the same account is refused", async () => {
  const workspace = await deployed({ "astra_user.jo": { email: JO }, "astra_user.other": { email: ANN } });
  workspace.provider = [{}, { alias: "second" }];
  const renamed = {
    "astra_user.renamed": { email: JO, provider: "astra.second" },
    "astra_user.other": { email: ANN },
  };
  expectOneError(await workspace.tryApply(renamed), `The user ${JO} already exists`, "moved block");
  expect(workspace.astra.takeWrites()).toEqual([]);
});

test("a user's tokens go only if the plan named them, and offboarding says nothing untrue", async () => {
  const workspace = await deployed({ ...localUser("jo", "viewer"), "astra_user.ann": { email: ANN } });
  const { astra } = workspace;
  for (const email of [JO, ANN]) await issueToken(astra, email);
  const named = new RegExp(`API tokens of the user ${JO} go with it.*: deploy`);
  expect((await workspace.plan(undefined, "-replace=astra_user.jo")).text).toMatch(named);
  succeeded(await workspace.applySaved());

  // Nothing refers to Ann, so no call of this plan could show a warning.
  expectOneError(
    await workspace.tryApply(undefined, "-replace=astra_user.ann"),
    /more than the plan named.*: deploy/,
  );
  expect(astra.one("token", { name: "deploy" }).userID).toBe(userIds(astra)[ANN]);

  const { text } = await workspace.apply({});
  expect([text.match(/Warning: .{30}/g)?.sort(), astra.emails()]).toEqual([
    ["Warning: The API tokens of the user ann"],
    ["owner@example.com"],
  ]);
});

test("a user whose replacement would take a token that came after the plan keeps their role too", async () => {
  const workspace = await deployed(localUser("jo", "member"));
  const { astra } = workspace;
  succeeded(await workspace.tryPlan(undefined, "-replace=astra_user.jo"));
  await issueToken(astra, JO);
  astra.takeWrites();
  expectOneError(await workspace.applySaved(), "more than the plan named");
  expect(astra.takeWrites()).toEqual([]);
});
