import { spawn, type SpawnOptions } from "node:child_process";
import { stripVTControlCharacters } from "node:util";
import type { Context } from "../terminal/context";

export class CommandFailed extends Error {
  constructor(
    message: string,
    readonly stdout: string,
  ) {
    super(message);
  }
}

export class Interrupted extends Error {}

/** Returns stdout. A failure throws with the command's own explanation. */
export function capture(
  { folder, env, signals }: Context,
  what: string,
  command: string,
  args: readonly string[],
  { input, ...options }: SpawnOptions & { readonly input?: string },
): Promise<string> {
  const child = spawn(command, args, { cwd: folder, env, ...options, stdio: "pipe" });
  // A command that fails may not read its input. Its exit code tells of that.
  child.stdin.on("error", () => undefined).end(input);
  const stdout: Buffer[] = [];
  const stderr: Buffer[] = [];
  child.stdout.on("data", (chunk: Buffer) => stdout.push(chunk));
  child.stderr.on("data", (chunk: Buffer) => stderr.push(chunk));
  // Outlive an interrupt until the child has ended, so that temporary files are removed.
  let wasInterrupted = false;
  const interrupt = (): void => {
    wasInterrupted = true;
    child.kill("SIGINT");
  };
  signals.on("SIGINT", interrupt).on("SIGTERM", interrupt);
  return new Promise<string>((resolve, reject) => {
    child.on("error", (error) => reject(new Error(`Could not run ${command}: ${error.message}`)));
    child.on("close", (code) => {
      if (wasInterrupted) return reject(new Interrupted(`${what} was interrupted.`));
      const output = Buffer.concat(stdout).toString();
      if (code === 0) return resolve(output);
      const reason = stderr.length > 0 ? Buffer.concat(stderr).toString() : output;
      reject(new CommandFailed(`${what} failed.\n\n${stripVTControlCharacters(reason).trim()}`, output));
    });
  }).finally(() => signals.off("SIGINT", interrupt).off("SIGTERM", interrupt));
}
