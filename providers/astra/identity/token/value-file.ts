// The file that receives a new token's value, in place of state.
import { randomUUID } from "node:crypto";
import { accessSync, constants, lstatSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { twinsOf, type Declaration } from "../../core/guards/twins";
import { writePrivateFile } from "../../core/private-file";
import type { Context, Session } from "../../core/session";
import { locateFile, readInputFile } from "../../inputs/files";
import { AbsentInputError, InputError, quote } from "../../inputs/input-error";
import { outsideTerragruntCache, isInTerragruntCache } from "../../inputs/project-folder";
import { shellWord } from "../../text/escapes";

const SUMMARY = "Cannot write the token's file";
/** The content of an empty file, or of one that holds a token: a single word of base64 or the like. */
const AT_MOST_A_TOKEN = /^([\w+/=.~-]{20,})?\s*$/;

export const locateValueFile = (path: string): string =>
  locateFile(path, outsideTerragruntCache(process.cwd()));

const readValueFile = (path: string): string => readInputFile(locateValueFile(path), "value_file").toString();

function requireWritableFolder(folder: string): void {
  try {
    if (!statSync(folder).isDirectory()) throw new Error("it is a file");
    accessSync(folder, constants.W_OK | constants.X_OK);
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    const advice =
      code === "ENOENT"
        ? `does not exist. Create it with: mkdir -p ${shellWord(folder)}`
        : `cannot be written to (${code ?? message}). Choose another place for value_file.`;
    throw new AbsentInputError(SUMMARY, `The folder ${quote(folder)} ${advice}`);
  }
}

/** Throws unless a token can be written there without destroying anything else. Returns whether the file exists. */
export function checkValueFile(path: string): boolean {
  const file = locateValueFile(path);
  if (isInTerragruntCache(dirname(file)))
    throw new InputError(
      SUMMARY,
      `${quote(file)} is in Terragrunt's cache, and would be lost with it. Start value_file with Terragrunt's get_terragrunt_dir().`,
    );
  requireWritableFolder(dirname(file));
  const existing = lstatSync(file, { throwIfNoEntry: false });
  if (path.endsWith("/") || (existing && !existing.isFile()))
    throw new InputError(
      SUMMARY,
      `${quote(file)} is a folder, link or device. Give value_file the path of a plain file.`,
    );
  if (existing && !AT_MOST_A_TOKEN.test(readValueFile(file)))
    throw new InputError(
      SUMMARY,
      `${quote(file)} holds something other than a token. Give value_file another path.`,
    );
  return existing !== undefined;
}

/** Checks the place at plan, for a token that the plan creates. */
export function planValueFile(path: string, { warn }: Context): void {
  if (!checkValueFile(path)) return;
  const detail = `${quote(locateValueFile(path))} exists, and the apply will replace it with the new token. If it holds a token that you still need, copy it first.`;
  warn("A token's file will be overwritten", detail, ["value_file"]);
}

/** A second token in the same file would overwrite the first one's only copy. */
export function requireOwnFile(path: string, token: Declaration, session: Session): void {
  const file = locateValueFile(path);
  const twins = twinsOf(session, token, {
    key: `value_file ${file}`,
    isHeldBy: ({ value_file: held }) => held === path,
  });
  if (twins.length > 0)
    throw new InputError(
      SUMMARY,
      `Two tokens have the value_file ${quote(file)}. Give each token its own file.`,
    );
}

export function writeValueFile(path: string, token: string): void {
  const file = locateValueFile(path);
  writePrivateFile(file, token, join(dirname(file), `.token-${randomUUID()}`));
}

export function fileHolds(path: string, token: string): boolean {
  try {
    return readValueFile(path).trim() === token;
  } catch {
    // The file is often on another machine, or was deleted once its token was put to use.
    return false;
  }
}
