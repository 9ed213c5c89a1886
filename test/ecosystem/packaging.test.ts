// These tests install packages, so npm may contact its registry. Everything they then run stays on loopback.
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { installCdktn, installNode, ROOT } from "../../scripts/engine";
import { deploy, deployedAccount, enterStack, mainExampleSummary, useProject } from "../support/app";
import { commitWorkingTree, packBuild, PEERS, run, testWithFullBuilds } from "../support/packages";
import { HAS_CONDA_FORGE, start, succeeded, testWithCondaForge } from "../support/process";
import { Workspace } from "../support/workspace";

const CDKTN_PEERS = { cdktn: "0.24.0", cdktf: "npm:cdktn@0.24.0", constructs: "10.6.0" };

let tarball: string;

beforeAll(async () => {
  tarball = await packBuild();
});

/** With `node`, everything runs on that release, the provider included, and no compiler works. */
async function consumer(manifest: object, source: string, peers: object = PEERS, node?: string) {
  const workspace = await Workspace.create();
  const onNode = node && {
    PATH: `${dirname(node)}${delimiter}${process.env.PATH}`,
    CC: "false",
    CXX: "false",
  };
  Object.assign(workspace.env, onNode);
  useProject(workspace, "node --import tsx examples/main/main.ts");
  const dependencies = { ...peers, "cdktf-astra-control": source, tsx: "^4" };
  workspace.files({ "package.json": JSON.stringify({ private: true, ...manifest, dependencies }) });
  const install = ["install", "--prefer-offline", "--no-audit", "--no-fund"];
  succeeded(await start("npm", install, workspace.dir, { ...process.env, ...onNode }).done);
  return workspace;
}

const runNode = async ({ dir, env }: Workspace, ...args: string[]) =>
  succeeded(await start("node", args, dir, env).done);

function importFromCdktn({ dir }: Workspace) {
  const main = join(dir, "examples/main/main.ts");
  writeFileSync(main, readFileSync(main, "utf8").replace('from "cdktf"', 'from "cdktn"'));
}

test("the main example deploys from the tarball, in a project of type module, on Node 22 where it is pinned", async () => {
  const node22 = HAS_CONDA_FORGE ? installNode(22) : undefined;
  const workspace = await consumer({ type: "module" }, `file:${tarball}`, PEERS, node22);
  await runNode(
    workspace,
    node22 ? join(ROOT, "node_modules/cdktf-cli/bundle/bin/cdktf") : process.env.TEST_CLI!,
    "deploy",
    "--auto-approve",
  );
  expect(mainExampleSummary(workspace)).toEqual(deployedAccount());

  const script =
    'import { startSimulator } from "cdktf-astra-control/simulator"; const it = await startSimulator(); console.log(it.endpoint); await it.close();';
  expect((await run(workspace.dir, "node", "--input-type=module", "-e", script)).stdout).toMatch(
    "http://127.0.0.1:",
  );
  expect((await run(workspace.dir, "node_modules/.bin/cdktf-astra", "drift", "--help")).stdout).toMatch(
    "--unmanaged",
  );
  expect(existsSync(join(workspace.dir, "node_modules/cdktn-cli"))).toBe(false);
});

testWithFullBuilds("the main example deploys from a git URL, which brings its types", async () => {
  const workspace = await consumer({}, `git+${(await commitWorkingTree()).url}`);
  expect(existsSync(join(workspace.dir, "node_modules/cdktf-astra-control/dist/lib/index.d.ts"))).toBe(true);
  await deploy(workspace);
  expect(mainExampleSummary(workspace)).toEqual(deployedAccount());
});

testWithCondaForge("on Node 24, the tarball deploys with cdktn, and as plain HCL", async () => {
  const workspace = await consumer({}, `file:${tarball}`, CDKTN_PEERS, installNode(24));
  expect((await runNode(workspace, "--version")).stdout).toMatch(/^v24/);
  expect(
    readdirSync(join(workspace.dir, "node_modules")).filter((it) => /^node(\d|-linux)/.test(it)),
  ).toEqual([]);
  importFromCdktn(workspace);
  await runNode(workspace, installCdktn(), "deploy", "--auto-approve");
  expect(mainExampleSummary(workspace)).toEqual(deployedAccount());
  await enterStack(workspace, "astra");
  await workspace.destroy();

  const cli = "node_modules/.bin/cdktf-astra";
  workspace.cwd = join(workspace.dir, "examples/hcl");
  await runNode(workspace, cli, "install", workspace.cwd);
  succeeded(await workspace.run("init"));
  await workspace.apply();
  expect(workspace.astra.ldap.currentConfig.isEnabled).toBe("true");
  expect((await runNode(workspace, cli, "drift", "--dir", workspace.cwd)).stdout).toMatch("No drift.");
});
