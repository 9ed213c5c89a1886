import { createHash } from "node:crypto";
import { chmodSync, cpSync, existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { ensureLockEntries, type LockEntry } from "./lock-file";
import { MANIFEST, PLUGIN_FOLDER, PROVIDER_ADDRESS } from "./package";

const GO_ARCHITECTURES: Record<string, string> = { x64: "amd64", ia32: "386" };

export const PLATFORM = `${process.platform}_${GO_ARCHITECTURES[process.arch] ?? process.arch}`;

/** The plugin is the same everywhere. Writing it for each platform lets a mixed team share one folder and lock file. */
const PLATFORMS = new Set(["linux_amd64", "linux_arm64", "darwin_amd64", "darwin_arm64", PLATFORM]);

/** Terraform's `h1:` checksum of a flat folder. */
function folderHash(folder: string): string {
  const sha256 = (data: Buffer | string): Buffer => createHash("sha256").update(data).digest();
  const lines = readdirSync(folder)
    .sort()
    .map((file) => `${sha256(readFileSync(join(folder, file))).toString("hex")}  ${file}\n`);
  return `h1:${sha256(lines.join("")).toString("base64")}`;
}

/** Puts the provider where Terraform finds it with no configuration, in place of any other version. */
export function installProvider(folder: string, otherProviders: readonly LockEntry[] = []): void {
  if (process.platform === "win32") {
    throw new Error("The Astra provider runs on Linux and macOS. On Windows, use WSL.");
  }
  const versions = join(folder, "terraform.d", "plugins", PROVIDER_ADDRESS);
  const targets = [...PLATFORMS].map((platform) => join(versions, MANIFEST.version, platform));
  const hash = folderHash(PLUGIN_FOLDER);
  if (!targets.every((target) => existsSync(target) && folderHash(target) === hash)) {
    rmSync(versions, { recursive: true, force: true });
    for (const target of targets) cpSync(PLUGIN_FOLDER, target, { recursive: true });
  }
  // Some package managers and CI caches drop the executable bit.
  for (const target of targets) chmodSync(join(target, "terraform-provider-astra"), 0o755);
  ensureLockEntries(folder, [
    { address: PROVIDER_ADDRESS, version: MANIFEST.version, hash },
    ...otherProviders,
  ]);
}
