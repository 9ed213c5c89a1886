import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { resources } from "../../providers/astra/resources";
import { stateVersion } from "../../providers/plugin/upgrade";
import { localUser } from "../support/blocks";
import { deployed, JO } from "../support/people";
import { readJson } from "../support/process";
import { Workspace } from "../support/workspace";

/** State that a release wrote against the simulator. A file is never edited; a new format adds one. */
const FOLDER = join(__dirname, "states");
const FILES = readdirSync(FOLDER);

test("the stored states cover each type's current format", () => {
  const stored = FILES.flatMap((file) => readJson(join(FOLDER, file)).resources).map(
    ({ type, instances }) => `${type} ${instances[0].schema_version}`,
  );
  expect(stored).toEqual(expect.arrayContaining(resources.map((it) => `${it.name} ${stateVersion(it)}`)));
});

test.each(FILES)("%s opens whole", async (file) => {
  const workspace = await Workspace.create();
  workspace.files({ "terraform.tfstate": readFileSync(join(FOLDER, file)) });
  // An unknown provider block makes the plan pass state through the provider without asking a server.
  workspace.provider = { endpoint: "${terraform_data.later.output}" };
  const { changes } = await workspace.plan({ "terraform_data.later": { input: "later" } });
  for (const [address, attributes] of Object.entries(workspace.state()))
    expect(changes[address].before).toMatchObject(attributes);
});

test.each([0, 1])("drift and review read a role binding in format %i", async (format) => {
  const workspace = await deployed(localUser("jo", "viewer"));
  const state = readJson(join(workspace.dir, "terraform.tfstate"));
  state.resources.find((it: any) => it.type === "astra_role_binding").instances[0].schema_version = format;
  workspace.files({ "terraform.tfstate": JSON.stringify(state) });
  workspace.astra.roleOf(JO).role = "admin";
  expect((await workspace.cli("drift", "--dir", ".")).stdout).toMatch("role: was viewer, is admin");
  expect((await workspace.cli("review", "--dir", ".")).stdout).toMatch(/changes from admin.* to viewer/);
});
