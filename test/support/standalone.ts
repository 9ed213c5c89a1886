// Runs the commands that download Node. npm may contact its registry here, unless the download is cached.
import { cpSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../../scripts/engine";
import { start, succeeded } from "./process";
import { CLI, type Workspace } from "./workspace";

export const RUNTIME_CACHE = join(ROOT, ".cache");

export const buildingCli = async (cwd: string, args: string[], env = {}) =>
  succeeded(
    await start(process.execPath, [CLI, ...args], cwd, {
      ...process.env,
      XDG_CACHE_HOME: RUNTIME_CACHE,
      ...env,
    }).done,
  );

export function copyHclExample({ dir }: Workspace) {
  cpSync(join(ROOT, "examples/hcl"), dir, { recursive: true, filter: (path) => !/terraform\./.test(path) });
}

/** Takes examples/hcl through its whole life, with nothing at all on PATH. */
export async function expectExampleRunsWithoutNode(workspace: Workspace) {
  workspace.env.PATH = "/nonexistent";
  succeeded(await workspace.run("init", "-input=false"));
  await workspace.apply();
  expect(workspace.astra.one("managedCluster").name).toBe("production");
  await workspace.expectNoChanges();
  await workspace.destroy();
  expect(workspace.astra.all("credential")).toEqual([]);
}
