// Builds this package as users get it. npm may contact its registry here.
import { cpSync, existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { copyPackageTo, MANIFEST } from "../../lib/install/package";
import { ROOT } from "../../scripts/engine";
import { scratchFolder, start, succeeded, testIf } from "./process";

export const PEERS = { cdktf: "0.21.0", constructs: "10.4.2" };

export const testWithFullBuilds = testIf(
  process.env.PACKAGING === "all",
  "it installs and builds everything again: npm run packaging",
);

export const run = async (cwd: string, command: string, ...args: string[]) =>
  succeeded(await start(command, args, cwd, process.env).done);

const pack = async (folder: string) =>
  join(folder, (await run(folder, "npm", "pack", "--silent")).stdout.trim());

/** Packs a copy, because npm would build first, and other tests are using dist. */
export function packBuild(version = MANIFEST.version) {
  const folder = scratchFolder();
  copyPackageTo(folder);
  // Gives each version's plugin its own checksum.
  writeFileSync(join(folder, "dist/plugin/version.txt"), version);
  writeFileSync(join(folder, "package.json"), JSON.stringify({ ...MANIFEST, version, scripts: {} }));
  return pack(folder);
}

/** Builds and packs a commit of this repository's history. */
export async function packCommit(commit: string) {
  const folder = scratchFolder();
  await run(folder, "git", "clone", "--quiet", ROOT, ".");
  await run(folder, "git", "checkout", "--quiet", commit);
  await run(folder, "npm", "ci", "--ignore-scripts", "--prefer-offline", "--no-audit", "--no-fund");
  return pack(folder);
}

/** A repository whose one commit is the working tree. */
export async function commitWorkingTree() {
  const folder = scratchFolder();
  const { stdout } = await run(ROOT, "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard");
  for (const file of stdout.split("\0").filter((it) => it && existsSync(join(ROOT, it))))
    cpSync(join(ROOT, file), join(folder, file));
  await run(folder, "git", "init", "--quiet");
  await run(folder, "git", "add", ".");
  const author = ["-c", "user.name=test", "-c", "user.email=test@example.com"];
  await run(folder, "git", ...author, "commit", "--quiet", "--message=test");
  return { url: `file://${folder}`, commit: (await run(folder, "git", "rev-parse", "HEAD")).stdout.trim() };
}
