import { ENGINEERING, localUser } from "../support/blocks";
import { CREATE_FIRST, deployed, JO } from "../support/people";
import { succeeded } from "../support/process";
import { expectOneError, MOVE_ADVICE, type Blocks, type Workspace } from "../support/workspace";

const SAM = "sam@example.com";
const BASE: Blocks = {
  ...localUser("jo", "viewer"),
  "astra_user.sam": { email: SAM },
  "astra_group.eng": { auth_id: ENGINEERING },
  "astra_cloud.lab": { name: "lab", cloud_type: "private" },
};
const NO_SAM = { ...BASE, "astra_user.sam": undefined };

let workspace: Workspace;

beforeAll(async () => {
  workspace = await deployed(BASE);
});

async function refusal(blocks: Blocks, extra = {}) {
  await workspace.configure(blocks, extra);
  const result = await workspace.tryApply();
  expect(workspace.astra.takeWrites()).toEqual([]);
  return result;
}

test.each([
  ["astra_user", "sam", { email: "Sam@Example.com" }],
  ["astra_group", "eng", { auth_id: "cn=engineering, ou=groups, dc=example, dc=com" }],
  ["astra_cloud", "lab", { name: "lab", cloud_type: "private" }],
])("a renamed %s is refused, with the move to write", async (type, name, block) => {
  const result = await refusal({ ...BASE, [`${type}.${name}`]: undefined, [`${type}.renamed`]: block });
  expectOneError(result, MOVE_ADVICE);
  expect(result.text.split(MOVE_ADVICE)[0]).not.toMatch("import");
});

test("so is an import at a new address while the old one is destroyed", async () => {
  const result = await refusal(
    { ...NO_SAM, "astra_user.renamed": { email: SAM } },
    { import: [{ to: "astra_user.renamed", id: SAM }] },
  );
  expectOneError(result, SAM, "moved {", "terraform state rm");
});

test("emails that swap, or shift as in a list, get advice", async () => {
  const shifted = { ...NO_SAM, "astra_user.jo": { email: SAM } };
  expectOneError(await refusal(shifted), SAM, MOVE_ADVICE);
  const { code, text } = await refusal({ ...shifted, "astra_user.sam": { email: JO } });
  expect([code, text]).toEqual([1, expect.stringMatching(/passes from one user to another.*two applies/)]);
});

test("a replacement at one address is no move", async () => {
  expect((await workspace.apply(BASE, "-replace=astra_user.jo", "-replace=astra_group.eng")).text).toMatch(
    "3 added, 0 changed, 3 destroyed",
  );
});

test("a replacement that must create first is told why it cannot", async () => {
  const { id } = workspace.astra.one("user", { email: SAM });
  const blocks = { ...BASE, "astra_user.sam": { email: SAM, ...CREATE_FIRST } };
  expectOneError(await workspace.tryApply(blocks, "-replace=astra_user.sam"), "create_before_destroy");
  expect(workspace.astra.one("user", { email: SAM }).id).toBe(id);
});

test("a user whom a failed create_before_destroy left deposed comes back by the error's advice", async () => {
  const blocks = localUser("jo", "viewer", {}, CREATE_FIRST);
  const workspace = await deployed(blocks);
  const { id } = workspace.astra.one("user", { email: JO });
  succeeded(await workspace.run("taint", "astra_user.jo"));
  expectOneError(await workspace.tryApply(), "already exists");
  expectOneError(await workspace.tryApply(), "left it deposed", "terraform state rm ADDRESS");
  succeeded(await workspace.run("state", "rm", "astra_user.jo"));
  expectOneError(await workspace.tryPlan(), "already exists", `by the id "${id}"`);
  await workspace.configure(blocks, { import: [{ to: "astra_user.jo", id: JO }] });
  await workspace.apply();
  expect(workspace.astra.roleOf(JO)).toMatchObject({ userID: id, role: "viewer" });
});
