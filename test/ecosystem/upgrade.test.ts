// Runs the commands of docs/upgrading.md as they are written, on a project that an older version deployed.
import { cpSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { basename, delimiter, join } from "node:path";
import { MANIFEST, PROVIDER_ADDRESS } from "../../lib/install/package";
import { ROOT } from "../../scripts/engine";
import { enterStack, runApp, useProject } from "../support/app";
import { commitWorkingTree, packBuild, packCommit, PEERS, testWithFullBuilds } from "../support/packages";
import { JO, rolesOf } from "../support/people";
import { readJson, scratchFolder, start, succeeded } from "../support/process";
import { Workspace } from "../support/workspace";

const GUIDE = readFileSync(join(ROOT, "docs/upgrading.md"), "utf8");
const commandsUnder = (heading: string) => /```sh\n([^]*?)```/.exec(GUIDE.split(`## ${heading}\n`)[1]!)![1]!;

const PROGRAM = `import { App, TerraformStack } from "cdktf";
  import { AstraProvider, Role, User } from "cdktf-astra-control";
  const app = new App();
  const stack = new TerraformStack(app, "astra");
  new AstraProvider(stack, "astra");
  new User(stack, "jo", { email: "${JO}" }).grant(Role.VIEWER);
  app.synth();`;

const hcl = (version: string, grant = true) => `terraform {
  required_providers {
    astra = { source = "${PROVIDER_ADDRESS}", version = "${version}" }
  }
}
resource "astra_user" "jo" { email = "${JO}" }
${grant ? 'resource "astra_role_binding" "jo" {\n user_id = astra_user.jo.id\n role = "viewer"\n}' : ""}
`;

/** npm keeps this machine's settings, so that it finds its registry and its cache. */
function shell({ dir, env }: Workspace, commands: string) {
  const withNpm = `npm() { HOME="$REAL_HOME" command npm --prefer-offline --no-audit --no-fund "$@"; }\n${commands}`;
  const settings = { REAL_HOME: process.env.HOME, npm_config_update_notifier: "false" };
  return start("sh", ["-ec", withNpm], dir, { ...process.env, ...env, ...settings }).done;
}

function place({ dir }: Workspace, tarball: string, folder = ".") {
  cpSync(tarball, join(dir, folder, basename(tarball)));
  return `file:${join(folder, basename(tarball))}`;
}

async function project(old: string, folder?: string) {
  const workspace = await Workspace.create();
  // The guide's commands, whichever engine and command line the tests use.
  const tools = scratchFolder();
  symlinkSync(workspace.engine, join(tools, "terraform"));
  workspace.env.PATH = `${tools}${delimiter}${workspace.env.PATH}`;
  const dependencies = { ...PEERS, tsx: "^4", "cdktf-astra-control": place(workspace, old, folder) };
  workspace.files({ "package.json": JSON.stringify({ private: true, dependencies }) });
  succeeded(await shell(workspace, "npm install"));
  return workspace;
}

async function deployedWithCdktf(old: string, folder?: string) {
  const workspace = await project(old, folder);
  useProject(workspace.files({ "main.ts": PROGRAM }), "node --import tsx main.ts");
  await runApp(workspace);
  await enterStack(workspace, "astra");
  await workspace.apply();
  return workspace;
}

async function deployedWithHcl(old: string, version: string) {
  const workspace = (await project(old)).files({ "main.tf": hcl(version) });
  succeeded(await shell(workspace, "npx cdktf-astra install .\nterraform init"));
  await workspace.apply();
  return workspace;
}

const bindingIn = (state: any) =>
  state.resources.find((it: any) => it.type === "astra_role_binding").instances[0];

async function expectUpgrade(workspace: Workspace, heading: string) {
  const { dir, cwd, astra } = workspace;
  const stateFile = join(dir, cwd === dir ? "terraform.tfstate" : "terraform.astra.tfstate");
  // Only needed where this build stands in for the old one.
  const state = readJson(stateFile);
  bindingIn(state).schema_version = 0;
  writeFileSync(stateFile, JSON.stringify(state));
  astra.takeWrites();

  // Installing cdktf-cli into each project would take minutes.
  const commands = commandsUnder(heading).replace("npx cdktf ", `node "${process.env.TEST_CLI}" `);
  const { text } = succeeded(await shell(workspace, commands));
  expect(text).toMatch(new RegExp(`${MANIFEST.version}.*No changes`));
  expect(astra.takeWrites()).toEqual([]);
  expect(bindingIn(readJson(stateFile)).schema_version).toBe(1);
  expect(readdirSync(join(cwd, "terraform.d/plugins", PROVIDER_ADDRESS))).toEqual([MANIFEST.version]);
}

testWithFullBuilds(
  "an exported project's vendor folder, with this build standing in for the old one",
  async () => {
    const workspace = await deployedWithCdktf(await packBuild("0.3.0"), "vendor");
    place(workspace, await packBuild(), "vendor");
    await expectUpgrade(workspace, "In an exported project");
    expect(readFileSync(join(workspace.dir, "package-lock.json"), "utf8")).not.toMatch("control-0.3.0.tgz");
  },
);

describe.each([
  ["32555d7", "0.1.0"],
  ["39899b8", "0.1.0"],
  ["7fc76b8", "0.2.0"],
  ["4c5719a", "0.3.0"],
  ["e59fa28", "0.4.0"],
])("from the release %s", (commit, version) => {
  let packed: Promise<string> | undefined;
  const old = () => (packed ??= packCommit(commit));

  testWithFullBuilds("a tarball", async () => {
    const workspace = await deployedWithCdktf(await old());
    place(workspace, await packBuild());
    await expectUpgrade(workspace, "From a tarball");
  });

  testWithFullBuilds("a git URL", async () => {
    const workspace = await deployedWithCdktf(await old());
    const { url, commit } = await commitWorkingTree();
    Object.assign(workspace.env, { REPOSITORY: url, COMMIT: commit });
    await expectUpgrade(workspace, "From a git URL");
  });

  testWithFullBuilds("plain HCL with a pin, after which a teammate's 0.1.0 stops", async () => {
    const workspace = await deployedWithHcl(await old(), version);
    const teammate = new Workspace(workspace.astra);
    cpSync(workspace.dir, teammate.dir, {
      recursive: true,
      filter: (path) => !/node_modules|\.terraform$/.test(path),
    });

    place(workspace, await packBuild());
    expect((await shell(workspace, commandsUnder("With plain HCL"))).text).toMatch(
      `main.tf asks for version "${version}"`,
    );
    await expectUpgrade(workspace.files({ "main.tf": hcl(MANIFEST.version) }), "With plain HCL");
    if (version !== "0.1.0") return;

    const shared = readFileSync(join(workspace.dir, "terraform.tfstate"));
    teammate.files({ "terraform.tfstate": shared, "main.tf": hcl("0.1.0", false) });
    succeeded(await teammate.run("init"));
    const { code, text } = await teammate.tryApply();
    expect([code, text]).toEqual([1, expect.stringMatching(/newer provider/)]);
    expect(rolesOf(workspace.astra, JO)).toEqual(["viewer *"]);
  });
});
