// Between the halves of a replacement, the last owner and the user who deploys keep their role. No passing apply leaves it.
import { localUser } from "../support/blocks";
import { demoteFirstOwner, deployed, issueToken, JO, PASSWORD, rolesOf } from "../support/people";
import { expectOneError, ref, testWithRefinements, type Blocks, type Workspace } from "../support/workspace";

const SAM = "sam@example.com";
const REPLACE = "-replace=astra_role_binding.it";

async function makeActive({ astra }: Workspace, email: string) {
  await issueToken(astra, email);
  astra.one("user", { email }).lastActTimestamp = new Date().toISOString();
}

let edits = 0;
/** A binding for a user whose look-up is put off until apply. */
const lookedUp = (email: string, role: string, sam = {}): Blocks => ({
  "astra_user.jo": { email: JO, ...PASSWORD },
  "astra_user.sam": { email: SAM, ...sam },
  "terraform_data.unrelated": { input: ++edits },
  "data.astra_user.it": {
    email,
    depends_on: ["terraform_data.unrelated", "astra_user.jo", "astra_user.sam"],
  },
  "astra_role_binding.it": { user_id: ref("data.astra_user.it.id"), role },
});

testWithRefinements("a binding that passes to a new user leaves its active holder no role", async () => {
  const workspace = await deployed(localUser("jo", "admin"));
  const { astra } = workspace;
  await makeActive(workspace, JO);
  await workspace.apply({
    ...localUser("jo", "admin", {}, { user_id: ref("astra_user.sam.id") }),
    "astra_user.sam": { email: SAM },
  });
  expect([rolesOf(astra, JO), rolesOf(astra, SAM)]).toEqual([["viewer"], ["admin *"]]);
  expect(astra.takeWrites().filter(({ method, body }) => method === "PUT" && body.role !== "viewer")).toEqual(
    [],
  );
});

test("behind a deferred look-up, the deployer's role is handed over, or ended if it finds someone else", async () => {
  const workspace = await deployed(lookedUp(JO, "admin"));
  const { astra } = workspace;
  workspace.env.ASTRA_TOKEN = await issueToken(astra, JO);
  await workspace.apply(lookedUp(JO, "admin"), REPLACE);
  expect(rolesOf(astra, JO)).toEqual(["admin *"]);

  workspace.env.ASTRA_TOKEN = workspace.sim.token;
  await workspace.apply(lookedUp(SAM, "admin"), REPLACE);
  expect([rolesOf(astra, JO), rolesOf(astra, SAM)]).toEqual([["viewer"], ["admin *"]]);
});

test("a kept role also ends when the new binding cannot be created", async () => {
  const workspace = await deployed(lookedUp(JO, "admin"));
  await makeActive(workspace, JO);
  workspace.sim.inject({ method: "POST", path: "roleBindings", status: 409 });
  expect((await workspace.tryApply(lookedUp(SAM, "admin"), REPLACE)).code).toBe(1);
  expect(rolesOf(workspace.astra, JO)).toEqual(["viewer"]);
});

test("the apply fails if the kept role is the last owner's, and its advice ends that role", async () => {
  const workspace = await deployed(lookedUp(JO, "owner"));
  const { astra } = workspace;
  await demoteFirstOwner(astra);
  const { id } = astra.roleOf(JO);
  expectOneError(
    await workspace.tryApply(lookedUp(SAM, "owner"), REPLACE),
    `${JO} still has the role owner`,
    `import it by the id ${id}`,
  );

  const wanted = lookedUp(SAM, "owner", PASSWORD);
  const old = { "astra_role_binding.old": { user_id: ref("astra_user.jo.id"), role: "owner" } };
  await workspace.configure({ ...wanted, ...old }, { import: [{ to: "astra_role_binding.old", id }] });
  await workspace.apply();
  await workspace.apply(wanted);
  expect([rolesOf(astra, JO), rolesOf(astra, SAM)]).toEqual([["viewer"], ["owner *"]]);
});

test("two bindings of one active user that are both replaced are both handed over", async () => {
  // The dependency makes Terraform destroy both before it creates either.
  const second = { user_id: ref("astra_user.jo.id"), role: "admin", depends_on: ["astra_role_binding.jo"] };
  const workspace = await deployed({ ...localUser("jo", "admin"), "astra_role_binding.it": second });
  await makeActive(workspace, JO);
  await workspace.apply(undefined, REPLACE, "-replace=astra_role_binding.jo");
  expect(rolesOf(workspace.astra, JO)).toEqual(["admin *", "admin *"]);
});

test("a replacement that fails midway says that the role stays", async () => {
  const workspace = await deployed(localUser("jo", "admin"));
  await makeActive(workspace, JO);
  workspace.sim.inject({ method: "PUT", skip: 1, status: 400 });
  const { code, text } = await workspace.tryApply(undefined, "-replace=astra_role_binding.jo");
  expect([code, rolesOf(workspace.astra, JO)]).toEqual([1, ["admin *"]]);
  expect(text).toMatch(`${JO} keeps the role admin`);
});

test("a function around a deferred look-up does not make the deployer a new user", async () => {
  const blocks = () => ({
    ...lookedUp(JO, "admin"),
    "astra_role_binding.it": { user_id: ref("lower(data.astra_user.it.id)"), role: "admin" },
  });
  const workspace = await deployed(blocks());
  const { astra } = workspace;
  workspace.env.ASTRA_TOKEN = await issueToken(astra, JO);
  for (const flags of [[], [REPLACE]]) {
    await workspace.apply(blocks(), ...flags);
    expect(rolesOf(astra, JO)).toEqual(["admin *"]);
  }
});

testWithRefinements("a binding passes to a user whom another provider block creates", async () => {
  const workspace = await deployed({});
  workspace.provider = [{}, { alias: "other" }];
  const blocks = (name: string): Blocks => ({
    "astra_user.jo": { email: JO },
    [`astra_user.${name}`]: { email: `${name}@example.com` },
    "astra_role_binding.it": {
      provider: "astra.other",
      user_id: ref(`astra_user.${name}.id`),
      role: "admin",
    },
  });
  await workspace.apply(blocks("jo"));
  await workspace.apply(blocks("sam"));
  expect([rolesOf(workspace.astra, JO), rolesOf(workspace.astra, SAM)]).toEqual([["viewer"], ["admin *"]]);
});
