import { cpSync, existsSync, mkdirSync, rmSync, statSync, symlinkSync } from "node:fs";
import { rename } from "node:fs/promises";
import { join } from "node:path";
import { App, TerraformStack } from "cdktf";
import { AstraProvider } from "../../lib";
import { emitDeclarations } from "../../scripts/declarations";
import { ROOT } from "../../scripts/engine";
import { readJson, scratchFolder, start, succeeded } from "./process";
import type { Workspace } from "./workspace";

const CDKTF = process.env.TEST_CLI!;

type Build = (stack: TerraformStack, app: App) => unknown;

/** Synthesizes a stack named `main`, with a default provider, as if `folder` were the project. */
export function synth(build: Build, folder = scratchFolder(), hcl = false) {
  const before = process.cwd();
  process.chdir(folder);
  process.env.SYNTH_HCL_OUTPUT = String(hcl);
  try {
    const app = new App({ outdir: "cdktf.out" });
    const stack = new TerraformStack(app, "main");
    new AstraProvider(stack, "astra", { strict: true });
    build(stack, app);
    app.synth();
  } finally {
    process.chdir(before);
  }
  const dir = join(folder, "cdktf.out/stacks/main");
  return { dir, json: hcl ? undefined : readJson(join(dir, "cdk.tf.json")) };
}

export async function enterStack(workspace: Workspace, name: string) {
  workspace.cwd = join(workspace.dir, "cdktf.out/stacks", name);
  succeeded(await workspace.run("init", "-input=false"));
}

/** Synthesizes in the workspace, and points its engine at the stack. */
export async function useStack(workspace: Workspace, build: Build, hcl = false) {
  synth(build, workspace.dir, hcl);
  await enterStack(workspace, "main");
}

/** Makes a folder see this package and its dependencies, without an install. */
export function linkPackages(folder: string) {
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(ROOT, join(folder, "node_modules/cdktf-astra-control"));
  for (const name of ["cdktf", "constructs", "tsx"])
    symlinkSync(join(ROOT, "node_modules", name), join(folder, "node_modules", name));
}

/** Writing them takes several seconds, so the test files share one copy for each build. */
async function declarationsOfBuild() {
  const cache = join(ROOT, "node_modules/.cache/declarations");
  const folder = join(cache, String(statSync(join(ROOT, "dist/lib/index.js")).mtimeMs));
  if (existsSync(folder)) return folder;
  const draft = scratchFolder();
  await emitDeclarations(draft);
  const copy = `${folder}-${process.pid}`;
  cpSync(draft, copy, { recursive: true });
  // Another test file may have been quicker.
  await rename(copy, folder).catch(() => rmSync(copy, { recursive: true }));
  return draft;
}

/** Turns a folder's link to this package into a copy with type declarations, which a development build lacks. */
export async function addTypes(folder: string) {
  const installed = join(folder, "node_modules/cdktf-astra-control");
  rmSync(installed);
  for (const name of ["dist", "package.json"])
    cpSync(join(ROOT, name), join(installed, name), { recursive: true });
  symlinkSync(join(ROOT, "node_modules"), join(installed, "node_modules"));
  cpSync(await declarationsOfBuild(), join(installed, "dist"), { recursive: true });
}

export function useProject(workspace: Workspace, app: string) {
  cpSync(join(ROOT, "examples"), join(workspace.dir, "examples"), { recursive: true });
  workspace.files({ "cdktf.json": JSON.stringify({ ...readJson(join(ROOT, "cdktf.json")), app }) });
}

/** Makes the workspace a CDKTF project whose app is one of the examples. */
export function useExample(workspace: Workspace, name = "main") {
  useProject(workspace, `node --import tsx examples/${name}/main.ts`);
  linkPackages(workspace.dir);
}

/** Runs the project's app, which is all that `cdktf synth` does. */
export async function runApp({ dir, env }: Workspace) {
  return succeeded(await start("sh", ["-c", readJson(join(dir, "cdktf.json")).app], dir, env).done);
}

export const cdktf = ({ dir, env }: Workspace, ...args: string[]) =>
  start(process.execPath, [CDKTF, ...args], dir, env).done;

export const deploy = async (workspace: Workspace, ...args: string[]) =>
  succeeded(await cdktf(workspace, "deploy", "--auto-approve", "--no-color", ...args));

/** What the main example puts in an account, without ids. */
export function mainExampleSummary({ astra }: Workspace) {
  const name = (it: any) =>
    astra.all("user", { id: it.userID })[0]?.email ?? astra.one("group", { id: it.groupID }).name;
  const { connectionHost, isEnabled, credentialId } = astra.ldap.currentConfig;
  const namespace = (text: string) =>
    astra.all("namespace").find(({ id }) => text.includes(id))?.name ?? text;
  return {
    ldap:
      isEnabled === "true"
        ? `${connectionHost} ${astra.ldap.state} ${astra.all("credential", { id: credentialId }).length}`
        : "off",
    users: astra.emails(),
    roles: astra
      .all("roleBinding")
      .map((it) => `${name(it)} ${it.role} ${it.roleConstraints.map(namespace)}`)
      .sort(),
    managed: astra
      .all("managedCluster")
      .map((it) => `${it.name} ${astra.one("storageClass", { id: it.defaultStorageClass }).name}`),
    counts: ["group", "credential", "certificate", "cluster"].map((kind) => astra.all(kind).length),
  };
}

export const deployedAccount = (host = "ad.example.com") => ({
  ldap: `${host} valid 1`,
  users: ["auditor@example.com", "jo@example.com", "owner@example.com"],
  roles: [
    "Engineering member *",
    "auditor@example.com viewer payments",
    "jo@example.com viewer *",
    "owner@example.com owner *",
  ],
  managed: ["production ontap-gold"],
  counts: [1, 3, 1, 1],
});

export const EMPTY_ACCOUNT = {
  ldap: "off",
  users: ["owner@example.com"],
  roles: ["owner@example.com owner *"],
  managed: [],
  counts: [0, 0, 0, 0],
};
