import { closeSync, openSync, readSync } from "node:fs";
import { homedir } from "node:os";
import { resolve } from "node:path";
import { AbsentInputError, InputError, quote, SecretInputError } from "./input-error";

export const MIB = 1024 * 1024;
export const MAX_INPUT_BYTES = 4 * MIB;

const REASONS: Record<string, string> = {
  ENOENT: "does not exist. Check the path",
  ENOTDIR: "does not exist. Check the path",
  EISDIR: "is a folder. Name a file inside it",
  EACCES: "cannot be read by this user. Check its permissions",
};

/** Undefined for a user whom neither HOME nor the system knows, as is common in a container. */
export function homeFolder(env: NodeJS.ProcessEnv): string | undefined {
  try {
    return env.HOME ?? homedir();
  } catch {
    return undefined;
  }
}

/** An absolute path for one that is relative to `folder`, or starts with `~/`. */
export function locateFile(path: string, folder = ".", env = process.env): string {
  if (!path.startsWith("~/")) return resolve(folder, path);
  const home = homeFolder(env);
  if (home) return resolve(home, path.slice(2));
  throw new AbsentInputError(
    "Cannot read file",
    `${quote(path)} starts with ~, but this user has no home folder. Set HOME.`,
  );
}

export function checkPath(path: string, what: string): void {
  if (!/[\r\n]|-----BEGIN|^\s*\{/.test(path) && path.length <= 1024) return;
  throw new SecretInputError(
    "Invalid path",
    `The path of ${what} looks like a file's content. Give its path.`,
  );
}

export function requireInputSize(bytes: number, what: string, limit = MAX_INPUT_BYTES): void {
  if (bytes <= limit) return;
  throw new InputError(
    "Input too large",
    `${what} is over the limit of ${limit / MIB} MiB. Check that it is the right one.`,
  );
}

interface ReadOptions {
  readonly limit?: number;
  /** Where a relative path starts, and the variables that name the home folder. The defaults are the process's. */
  readonly folder?: string;
  readonly env?: NodeJS.ProcessEnv;
}

/** Reads at most the size limit, so that a device or a huge file is refused at once. */
export function readInputFile(
  path: string,
  what: string,
  { limit = MAX_INPUT_BYTES, folder, env }: ReadOptions = {},
): Buffer {
  checkPath(path, what);
  const file = locateFile(path, folder, env);
  const chunks: Buffer[] = [];
  let size = 0;
  let descriptor: number | undefined;
  try {
    descriptor = openSync(file, "r");
    const buffer = Buffer.allocUnsafe(MIB);
    let count;
    while (size <= limit && (count = readSync(descriptor, buffer)) > 0) {
      chunks.push(Buffer.from(buffer.subarray(0, count)));
      size += count;
    }
  } catch (error) {
    const code = (error as NodeJS.ErrnoException).code ?? "unknown error";
    const reason = REASONS[code] ?? `cannot be read (${code})`;
    throw new AbsentInputError("Cannot read file", `The file ${quote(file)}, given for ${what}, ${reason}.`);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
  requireInputSize(size, `The file ${quote(path)}`, limit);
  return Buffer.concat(chunks);
}

function encodingOf([first, second]: Buffer): string {
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return "utf-16be";
  return "utf-8";
}

/** UTF-8 or UTF-16, with or without a byte-order mark. `undefined` for anything else. */
export function tryDecodeText(bytes: Buffer): string | undefined {
  try {
    const text = new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes);
    return text.includes("\0") ? undefined : text.replace(/^\uFEFF+/, "");
  } catch {
    return undefined;
  }
}

export function readTextFile(path: string, what: string): string {
  const text = tryDecodeText(readInputFile(path, what));
  if (text !== undefined) return text;
  throw new InputError(
    "Unknown text encoding",
    `The file ${quote(path)}, given for ${what}, is neither UTF-8 nor UTF-16 text. Save it as UTF-8.`,
  );
}
