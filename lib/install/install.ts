import { chmodSync, existsSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ensureLockEntries, type LockEntry } from "./lock-file";
import { MANIFEST, PLUGIN_FOLDER, PROVIDER_ADDRESS } from "./package";
import { contentHash, modeOf, PLATFORMS, readPluginFiles, type PluginFiles } from "./plugin-files";

const GO_ARCHITECTURES: Record<string, string> = { x64: "amd64", ia32: "386" };

export const PLATFORM = `${process.platform}_${GO_ARCHITECTURES[process.arch] ?? process.arch}`;

export interface InstallOptions {
  readonly otherProviders?: readonly LockEntry[];
  /** Builds to use in place of the ordinary one, by platform. */
  readonly builds?: ReadonlyMap<string, PluginFiles>;
}

/**
 * Puts the provider where Terraform finds it with no configuration, in place of any other version. Writing it for every
 * platform lets a mixed team share one folder and lock file.
 */
export function installProvider(folder: string, { otherProviders = [], builds }: InstallOptions = {}): void {
  if (process.platform === "win32") {
    throw new Error("The Astra provider runs on Linux and macOS. On Windows, use WSL.");
  }
  const versions = join(folder, "terraform.d", "plugins", PROVIDER_ADDRESS);
  const ordinary = readPluginFiles(PLUGIN_FOLDER);
  const ordinaryHash = contentHash(ordinary);
  const targets = [...new Set([...PLATFORMS, PLATFORM])].map((platform) => {
    const files = builds?.get(platform) ?? ordinary;
    const hash = files === ordinary ? ordinaryHash : contentHash(files);
    return { path: join(versions, MANIFEST.version, platform), files, hash };
  });
  const isCurrent = targets.every(
    ({ path, hash }) => existsSync(path) && contentHash(readPluginFiles(path)) === hash,
  );
  if (!isCurrent) rmSync(versions, { recursive: true, force: true });
  for (const { path, files } of targets) {
    mkdirSync(path, { recursive: true });
    for (const [name, content] of files) {
      if (!isCurrent) writeFileSync(join(path, name), content);
      // Also for current files, because some CI caches drop the executable bit.
      chmodSync(join(path, name), modeOf(name));
    }
  }
  // With core.autocrlf, git would change the line ends of a committed copy, and so its checksum.
  writeFileSync(join(folder, "terraform.d", ".gitattributes"), "* -text\n");
  const hashes = [...new Set(targets.map(({ hash }) => hash))].sort();
  ensureLockEntries(folder, [
    { address: PROVIDER_ADDRESS, version: MANIFEST.version, hashes },
    ...otherProviders,
  ]);
}
