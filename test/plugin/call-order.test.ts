// Terraform does not promise which calls it makes, or how often. With -minimal-refresh, 1.17 plans a changed resource,
// refreshes it, and plans it again.
import { join } from "node:path";
import { resources } from "../../providers/astra/resources";
import { isInput } from "../../providers/plugin/schema";
import { UNKNOWN } from "../../providers/plugin/values";
import { directory, licenseAndMail, localUser } from "../support/blocks";
import { startRun } from "../support/in-process";
import { demoteFirstOwner, deployed, issueToken, JO, PASSWORD } from "../support/people";
import { scratchFolder } from "../support/process";
import { ref, SECRETS, type Workspace } from "../support/workspace";

let workspace: Workspace;

beforeAll(async () => {
  Object.assign(process.env, SECRETS);
  workspace = await deployed({
    ...directory({ allow_reset: true }),
    ...localUser("jo", "owner", PASSWORD),
    ...licenseAndMail(),
    "astra_user.sam": { email: "sam@example.com" },
    "astra_token.ci": {
      user_id: ref("astra_user.sam.id"),
      name: "ci",
      value_file: join(scratchFolder(), "ci.token"),
    },
  });
});

/** What state holds at an address, and the block that would give that with `edits`. */
function resourceAt(address: string, edits = {}) {
  const typeName = address.split(".")[0]!;
  const { schema } = resources.find(({ name }) => name === typeName)!;
  const stored = workspace.state()[address];
  const inputs = Object.entries(stored).filter(([name]) => isInput(schema[name]!));
  return { typeName, stored, config: { ...Object.fromEntries(inputs), ...edits } };
}

const EDITS: [string, object][] = [
  ["astra_user.sam", { email: "samuel@example.com" }],
  ["astra_user.sam", { auth_provider: "ldap" }],
  ["astra_group.eng", { auth_id: "CN=Other,DC=example,DC=com" }],
  ["astra_ldap_setting.main", { port: 3268 }],
  ["astra_ldap_setting.main", { connection_host: "ad2.example.com" }],
  ["astra_setting.smtp", { labels: { team: "a" } }],
  ["astra_token.ci", { name: "renamed" }],
  ["astra_role_binding.eng", { role: "viewer" }],
];

test.each(EDITS)("%s with %j is planned the same before and after its refresh", async (address, edits) => {
  const { typeName, stored, config } = resourceAt(address, edits);
  const run = await startRun(workspace.astra);
  const type = run.type(typeName);
  await type.load(stored);
  const first = await type.plan(stored, config);
  const second = await type.plan(await type.refresh(stored), config);
  expect([run.errors, second]).toEqual([[], first]);
});

const UNIQUE = ["astra_user.sam", "astra_ldap_setting.main", "astra_setting.smtp", "astra_token.ci"];

test.each(UNIQUE)("%s is planned twice while it is tainted", async (address) => {
  const { typeName, stored, config } = resourceAt(address);
  const run = await startRun(workspace.astra);
  const type = run.type(typeName);
  await type.load(stored);
  await type.plan(null, config);
  await type.refresh(stored);
  await type.plan(null, config);
  expect(run.errors).toEqual([]);
});

test.each(UNIQUE)("a copy of the block of %s is still a second resource", async (address) => {
  const { typeName, stored, config } = resourceAt(address);
  const run = await startRun(workspace.astra);
  const type = run.type(typeName);
  await type.load(stored);
  await type.plan(await type.refresh(stored), config);
  await type.plan(null, config);
  expect(run.errors).toEqual([expect.stringMatching(/declared twice|two LDAP settings|token's file/)]);
});

test("two new blocks that are exactly alike are two resources", async () => {
  const run = await startRun(workspace.astra);
  for (const block of [{ email: "new@example.com" }, { email: "new@example.com" }])
    await run.type("astra_user").plan(null, block);
  expect(run.errors).toEqual(["The user new@example.com is declared twice"]);
});

test("an update turns into a create when the refresh finds its object gone", async () => {
  const { stored, config } = resourceAt("astra_user.sam", { email: "gone@example.com" });
  const gone = { ...stored, id: "00000000-0000-4000-8000-000000000000" };
  const run = await startRun(workspace.astra);
  const users = run.type("astra_user");
  await users.load(gone);
  await users.plan(gone, config);
  await users.plan(await users.refresh(gone), config);
  expect(run.errors).toEqual([]);
});

test("a child's second plan still says what its parent's -replace deletes, since the first one's warnings are dropped", async () => {
  await issueToken(workspace.astra, "auditor@example.com");
  const user = resourceAt("astra_user.auditor");
  const binding = resourceAt("astra_role_binding.auditor", { user_id: UNKNOWN });
  const run = await startRun(workspace.astra, "1.5.7");
  await run.type("astra_user").plan(user.stored, user.config, true);
  for (let plans = 0; plans < 2; plans++) {
    run.warnings.length = 0;
    await run.type("astra_role_binding").plan(binding.stored, binding.config);
    expect(run.warnings).toContain("The API tokens of the user auditor@example.com go with it");
  }
});

test.each([false, true])("a removal is judged the same (refreshed first: %s)", async (refreshes) => {
  async function remove(address: string) {
    const { typeName, stored } = resourceAt(address);
    const run = await startRun(workspace.astra);
    const type = run.type(typeName);
    await type.load(stored);
    await type.plan(refreshes ? await type.refresh(stored) : stored, null);
    return run;
  }
  await demoteFirstOwner(workspace.astra);
  expect((await remove("astra_ldap_setting.main")).warnings).toEqual(["LDAP will be reset"]);
  expect((await remove("astra_role_binding.jo")).errors).toEqual(["The account would lose its last owner"]);
  expect(workspace.astra.roleOf(JO).role).toBe("owner");
});
