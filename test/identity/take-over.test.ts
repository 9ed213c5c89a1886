// A create takes over an LDAP user whom Astra added at login, and nobody else.
import { ldapOnly } from "../support/blocks";
import { CREATE_FIRST, deployed, JO } from "../support/people";
import { succeeded } from "../support/process";
import { expectOneError, Workspace, type Blocks } from "../support/workspace";

const declared = (more = {}): Blocks => ({ "astra_user.jo": { email: JO, auth_provider: "ldap", ...more } });

/** LDAP is another stack's, so that this one has only the user. */
async function withLdap() {
  const { astra } = await deployed(ldapOnly());
  return new Workspace(astra);
}

test("a joiner is taken over only by a plan that said so", async () => {
  const workspace = await withLdap();
  const { astra, sim } = workspace;
  expect((await workspace.plan(declared({ first_name: "Jo" }))).text).not.toMatch("taken over");
  const { id } = sim.account.addAtLogin(JO);
  const { code, text } = await workspace.applySaved();
  expect([code, text]).toEqual([1, expect.stringContaining("Then plan again")]);
  expect([astra.takeWrites(), workspace.state()]).toEqual([[], {}]);

  const second = await workspace.plan();
  expect(second.text).toMatch(`The user ${JO} will be taken over`);
  succeeded(await workspace.applySaved());
  expect(workspace.state()["astra_user.jo"]).toMatchObject({ id, takes_over: id });
  expect(astra.one("user", { id }).firstName).toBe("Jo");
  await workspace.expectNoChanges();
});

test("a disabled user is never enabled that way, also if they were disabled after the plan", async () => {
  const workspace = await withLdap();
  const { astra, sim } = workspace;
  const user = sim.account.addAtLogin(JO);
  await workspace.plan(declared());
  user.isEnabled = "false";
  for (const result of [await workspace.applySaved(), await workspace.tryApply()])
    expectOneError(result, `The user ${JO} is disabled in Astra`, `import them by the id "${user.id}"`);
  expect(astra.takeWrites()).toEqual([]);

  await workspace.configure(declared({ enabled: false }), { import: [{ to: "astra_user.jo", id: user.id }] });
  await workspace.apply();
  expect([astra.takeWrites(), workspace.state()["astra_user.jo"].id]).toEqual([[], user.id]);
});

test("a user who is disabled just before the write stays disabled", async () => {
  const workspace = await withLdap();
  const { astra, sim } = workspace;
  const user = sim.account.addAtLogin(JO);
  await workspace.plan(declared());
  sim.inject({ method: "GET", path: `users/${user.id}`, run: () => (user.isEnabled = "false") });
  expectOneError(await workspace.applySaved(), "is disabled in Astra");
  expect(astra.takeWrites()).toEqual([]);
});

test("-replace with create_before_destroy does not take over its own predecessor", async () => {
  const workspace = await withLdap();
  const { astra, sim } = workspace;
  const { id } = sim.account.addAtLogin(JO);
  await workspace.configure(declared(CREATE_FIRST), { import: [{ to: "astra_user.jo", id }] });
  await workspace.apply();
  expect((await workspace.tryApply(declared(CREATE_FIRST), "-replace=astra_user.jo")).code).toBe(1);
  expectOneError(await workspace.tryApply(), "left it deposed");
  expect(astra.takeWrites()).toEqual([]);

  succeeded(await workspace.run("state", "rm", "astra_user.jo"));
  await workspace.apply();
  expect([astra.one("user", { email: JO }).id, workspace.state()["astra_user.jo"].id]).toEqual([id, id]);
});

test("the creator must be absent, nil, the system or the user", async () => {
  const workspace = await withLdap();
  const user = workspace.sim.account.addAtLogin(JO);
  for (const createdBy of ["", "00000000-0000-0000-0000-000000000000", user.id]) {
    user.metadata.createdBy = createdBy;
    expect((await workspace.plan(declared())).text).toMatch("will be taken over");
  }
  const deletedPerson = "7c9e6679-7425-40de-944b-e07fc1f90ae7";
  user.metadata.createdBy = deletedPerson;
  expectOneError(await workspace.tryApply(), `The user ${JO} already exists`);
});

test("a user whose email is not known until apply is taken over, and the plan says that they may be", async () => {
  const workspace = await withLdap();
  const { id } = workspace.sim.account.addAtLogin(JO);
  const blocks = {
    "terraform_data.email": { input: JO },
    ...declared({ email: "${terraform_data.email.output}" }),
  };
  expect((await workspace.plan(blocks)).text).toMatch("This user may be taken over");
  succeeded(await workspace.applySaved());
  expect(workspace.state()["astra_user.jo"]).toMatchObject({ id, takes_over: id });
});
