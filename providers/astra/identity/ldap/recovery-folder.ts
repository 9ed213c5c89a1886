// Where recovery files go, and how they are written.
import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { Refusal } from "../../../plugin/diagnostics";
import { writePrivateFile } from "../../core/private-file";
import { locateFile } from "../../inputs/files";
import { quote } from "../../inputs/input-error";
import { isInTerragruntCache, isSynthesized, usersFolder } from "../../inputs/project-folder";

const chosenFolder = (): string => process.env.ASTRA_RECOVERY_DIR?.trim() ?? "";

export function recoveryFolder(): string {
  const found = usersFolder(process.cwd());
  // With no cdktf.json above it, `found` is still OUTDIR/stacks/NAME. The next synth may remove that, so go above
  // OUTDIR.
  const home =
    isSynthesized(found) && basename(dirname(found)) === "stacks" ? resolve(found, "../../..") : found;
  return locateFile(chosenFolder() || "astra-recovery", home);
}

function refusingReset(folder: string, action: () => void): void {
  try {
    action();
  } catch (error) {
    throw new Refusal(
      "The LDAP recovery file cannot be written",
      `Writing in ${quote(folder)} fails (${(error as NodeJS.ErrnoException).code ?? "unknown error"}), so LDAP is not reset. Set ASTRA_RECOVERY_DIR to a folder that this user can write in.`,
    );
  }
}

/** Checks at plan that the apply can write in the folder, and leaves nothing behind. */
export function requireWritable(folder: string): void {
  if (isInTerragruntCache(folder))
    throw new Refusal(
      "The LDAP recovery file cannot be written",
      `${quote(folder)} is in Terragrunt's cache, and would be lost with it. Set ASTRA_RECOVERY_DIR to another folder.`,
    );
  let existing = folder;
  while (!existsSync(existing)) existing = dirname(existing);
  refusingReset(folder, () => rmSync(mkdtempSync(join(existing, ".astra-")), { recursive: true }));
}

/** The file is whole and on disk when this returns, and an earlier version is never left half overwritten. */
export function writePrivately(path: string, content: string): void {
  const folder = dirname(path);
  refusingReset(folder, () => {
    const made = mkdirSync(folder, { recursive: true, mode: 0o700 });
    if (made && !chosenFolder()) writeFileSync(join(folder, ".gitignore"), "*\n");
    writePrivateFile(path, content, `${path}.part`);
  });
}
