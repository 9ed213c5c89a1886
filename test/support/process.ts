import { spawn, spawnSync } from "node:child_process";
import {
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { stripVTControlCharacters } from "node:util";

const cleanups: (() => unknown)[] = [];

/** Runs when the test file ends. */
export const atEnd = (cleanup: () => unknown) => void cleanups.push(cleanup);

afterAll(async () => {
  for (const cleanup of cleanups.reverse()) await cleanup();
});

export function scratchFolder() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "astra-test-")));
  atEnd(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export function writeFiles(folder: string, files: Record<string, string | Buffer>) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
}

export const filesUnder = (folder: string) =>
  readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name));

export const readJson = (path: string) => JSON.parse(readFileSync(path, "utf8"));

export interface Result {
  code: number | null;
  stdout: string;
  stderr: string;
  /** Both streams on one line, because Terraform wraps its messages. */
  text: string;
}

export const resultOf = (
  code: number | null,
  { stdout, stderr }: Pick<Result, "stdout" | "stderr">,
): Result => ({
  code,
  stdout,
  stderr,
  text: stripVTControlCharacters(stdout + stderr).replace(/[\s│╷╵]+/g, " "),
});

/** Starts a command in its own process group, as a terminal would. */
export function start(command: string, args: string[], cwd: string, env: NodeJS.ProcessEnv) {
  const child = spawn(command, args, { cwd, env, detached: true, stdio: ["ignore", "pipe", "pipe"] });
  const output = { stdout: "", stderr: "" };
  child.stdout.setEncoding("utf8").on("data", (data) => (output.stdout += data));
  child.stderr.setEncoding("utf8").on("data", (data) => (output.stderr += data));
  atEnd(() => child.exitCode === null && child.signalCode === null && process.kill(-child.pid!, "SIGKILL"));
  const done = new Promise<Result>((resolve, reject) => {
    child.on("error", reject).on("close", (code) => resolve(resultOf(code, output)));
  });
  return { child, output, done };
}

export function succeeded(result: Result) {
  if (result.code !== 0)
    throw new Error(
      `Exit code ${result.code}:\n${result.stdout.slice(-3000)}\n${result.stderr.slice(-6000)}`,
    );
  return result;
}

export async function until(condition: () => unknown) {
  for (let tries = 0; !(await condition()); tries++) {
    if (tries > 2400) throw new Error(`Never true: ${condition}`);
    await new Promise((resolve) => setTimeout(resolve, 25));
  }
}

export function groupIsGone(pid: number) {
  try {
    return !process.kill(-pid, 0);
  } catch {
    return true;
  }
}

/** A test that is reported as skipped, with the reason, unless `available` holds. */
export const testIf = (available: unknown, reason: string) => (name: string, body: () => Promise<void>) =>
  available ? test(name, body) : test.skip(`${name} (skipped: ${reason})`, body);

export const HAS_CONDA_FORGE = !spawnSync("micromamba", ["--version"]).error;

export const testWithCondaForge = testIf(HAS_CONDA_FORGE, "installing its tool needs micromamba");
