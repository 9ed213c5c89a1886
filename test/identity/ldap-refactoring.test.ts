import { join } from "node:path";
import { directory, ENGINEERING, ldapOnly, ldapSteps } from "../support/blocks";
import { CREATE_FIRST, deployed } from "../support/people";
import { readJson, succeeded } from "../support/process";
import { expectOneError, Workspace, type Blocks } from "../support/workspace";

const RESET = { allow_reset: true };
const MOVE = { connection_host: "ad2.example.com", ...RESET };
const LATE = "late@example.com";

/** Terraform spreads this from the binding to all that it depends on. */
const createFirst = (blocks: Blocks): Blocks => ({
  ...blocks,
  "astra_role_binding.eng": { ...blocks["astra_role_binding.eng"], ...CREATE_FIRST },
});

const renamed = ({ "astra_ldap_setting.main": setting, ...rest }: Blocks): Blocks => ({
  ...rest,
  "astra_ldap_setting.renamed": setting,
});

/** Leaves state and server as the first release would have: with no claim in either. */
function forgetClaims(workspace: Workspace) {
  const state = readJson(join(workspace.dir, "terraform.tfstate"));
  for (const { attributes } of state.resources.flatMap((it: any) => it.instances))
    for (const name of ["claim", "reset_deletes", "delete_user"]) delete attributes[name];
  workspace.files({ "terraform.tfstate": JSON.stringify(state) });
  workspace.astra.ldap.metadata.labels = [];
}

const asWritten = () => undefined;
const REPLACE = ["-replace=astra_ldap_setting.main", "-replace=astra_role_binding.eng"];

/** Replaces the setting under create_before_destroy, in an apply that fails before it reaches the old one. */
async function leaveDeposed(setting: object, flags: string[]) {
  const workspace = await deployed(createFirst(directory(RESET)));
  const { sim } = workspace;
  sim.inject({ method: "POST", path: "roleBindings", match: ({ body }: any) => body.groupID, status: 500 });
  sim.inject({ method: "DELETE", match: () => flags.length > 0, status: 500 });
  expect((await workspace.tryApply(createFirst(directory(setting)), ...flags)).code).toBe(1);
  sim.clearFaults();
  const { resources } = readJson(join(workspace.dir, "terraform.tfstate"));
  expect(resources.find((it: any) => it.type === "astra_ldap_setting").instances).toHaveLength(2);
  workspace.astra.takeWrites();
  return workspace;
}

describe("a superseded setting", () => {
  test.each([
    ["a host change", MOVE, [], asWritten],
    ["a host change by the first release", MOVE, [], forgetClaims],
    ["-replace", RESET, REPLACE, asWritten],
  ])("that %s left deposed does nothing", async (_, setting, flags, age) => {
    const workspace = await leaveDeposed(setting, flags);
    const { astra } = workspace;
    age(workspace);

    const review = await workspace.cli("review", "--dir", ".");
    const { text } = succeeded(await workspace.tryPlan());
    succeeded(await workspace.applySaved());
    expect(ldapSteps(astra.takeWrites())).toEqual([]);
    expect(text).toMatch("LDAP stays as it is");
    expect(text + review.stdout).not.toMatch(/LDAP will be|is reset|is disabled/);
    expect(astra.all("roleBinding", { groupID: astra.one("group").id })).toHaveLength(1);
    await workspace.expectNoChanges();
  });

  test("that has neither a claim nor another host is refused, and the error's advice leaves LDAP as it is", async () => {
    const workspace = await leaveDeposed(RESET, REPLACE);
    forgetClaims(workspace);
    expectOneError(await workspace.tryPlan(), "two LDAP settings", "left it deposed");
    succeeded(await workspace.run("state", "rm", "astra_ldap_setting.main"));
    const imports = [{ to: "astra_ldap_setting.main", id: "astra.account.ldap" }];
    await workspace.configure(createFirst(directory(RESET)), { import: imports });
    await workspace.apply();
    expect(ldapSteps(workspace.astra.takeWrites())).toEqual([]);
    await workspace.expectNoChanges();
  });

  test("cannot come of a rename with allow_reset, while a move changes nothing", async () => {
    const workspace = await deployed(ldapOnly(RESET));
    const { astra } = workspace;
    await astra.addGroup(ENGINEERING, "member");
    astra.takeWrites();
    const result = await workspace.tryApply(renamed(ldapOnly(RESET)));
    expect(astra.takeWrites()).toEqual([]);
    expectOneError(result, "two LDAP settings", "moved {");

    const moved = [{ from: "astra_ldap_setting.main", to: "astra_ldap_setting.renamed" }];
    await workspace.configure(renamed(ldapOnly(RESET)), { moved });
    await workspace.apply();
    expect(astra.takeWrites()).toEqual([]);
  });

  test("that another state has taken over does nothing", async () => {
    const first = await deployed(ldapOnly(RESET));
    const { astra } = first;
    forgetClaims(first);
    await new Workspace(astra).apply(ldapOnly());
    astra.takeWrites();
    const { text } = await first.destroy();
    expect(ldapSteps(astra.takeWrites())).toEqual([]);
    expect(text).toMatch("LDAP stays as it is");
  });
});

test("two settings for one account are refused", async () => {
  const workspace = await Workspace.create();
  const result = await workspace.tryApply({ ...ldapOnly(), ...renamed(ldapOnly({ port: 3268 })) });
  expectOneError(result, "two LDAP settings", "moved {");
  expect(workspace.astra.takeWrites()).toEqual([]);
});

test("a setting that stays in the configuration takes LDAP back", async () => {
  const first = await deployed(ldapOnly());
  const { astra } = first;
  await new Workspace(astra).apply(ldapOnly());
  expect((await first.apply()).text).toMatch("Another resource has configured LDAP");
  await first.destroy();
  expect(astra.ldap.currentConfig.isEnabled).toBe("false");
});

describe("a saved reset takes only what it named", () => {
  async function expectRefused(workspace: Workspace, ...flags: string[]) {
    const { astra } = workspace;
    await astra.addUser(LATE, "admin", { authProvider: "ldap" });
    astra.takeWrites();
    const result = await workspace.applySaved();
    expect(ldapSteps(astra.takeWrites())).toEqual([]);
    expect([result.code, result.text]).toEqual([1, expect.stringContaining(LATE)]);
    expect((await workspace.apply(undefined, ...flags)).text).toMatch(/LDAP will be reset.*late@example.com/);
    expect(astra.emails()).not.toContain(LATE);
    return result;
  }

  test("in a host change", async () => {
    const workspace = await deployed(directory());
    await workspace.plan(directory(MOVE));
    expectOneError(await expectRefused(workspace), "would delete more than the plan named", "Run plan again");
  });

  test("in a destroy", async () => {
    const workspace = await deployed(directory(RESET));
    await workspace.plan(undefined, "-destroy");
    expectOneError(await expectRefused(workspace, "-destroy"), "would delete more than the plan named");
  });

  test("with create_before_destroy", async () => {
    const workspace = await deployed(createFirst(directory()));
    await workspace.plan(createFirst(directory(MOVE)));
    await expectRefused(workspace);
  });

  test("in a first deploy", async () => {
    const workspace = await Workspace.create();
    await workspace.astra.pointLdapAt("old.example.com");
    await workspace.plan(directory(RESET));
    await expectRefused(workspace);
  });

  test("and a higher role is more, while a user who left is not", async () => {
    const workspace = await deployed(ldapOnly());
    const { astra, sim } = workspace;
    const user = await astra.addUser(LATE, "viewer", { authProvider: "ldap" });
    await workspace.plan(ldapOnly(MOVE));
    // As late as can be: while LDAP is being disabled.
    sim.inject({ method: "PUT", run: () => (astra.roleOf(LATE).role = "admin") });
    expectOneError(await workspace.applySaved(), `${LATE} (admin)`);
    expect(astra.emails()).toContain(LATE);

    await workspace.apply(ldapOnly());
    await workspace.plan(ldapOnly(MOVE));
    await astra.delete("user", user);
    succeeded(await workspace.applySaved());
    expect(astra.ldap.currentConfig.connectionHost).toBe("ad2.example.com");
  });
});
