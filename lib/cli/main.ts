#!/usr/bin/env node
// The executable. No other file of the command line touches the process.
import { Console } from "node:console";
import { existsSync } from "node:fs";
import { tmpdir } from "node:os";
import { relaunchIfMemoryIsLimited } from "../../providers/plugin/memory-limit";
import { EXIT } from "./terminal/exit-codes";
import { Terminal } from "./terminal/terminal";

let commandExitCode: number | undefined;

/** A policy is the user's own code, and runs in this process. It could end the process before the verdict, or after it. */
function guardExitCode(): void {
  process.once("exit", () => {
    if (commandExitCode === undefined)
      process.stderr.write(
        "Error: The command ended before it had a verdict. A policy must not call process.exit(), or await something that never settles.\n",
      );
    process.exitCode = commandExitCode ?? EXIT.error;
  });
}

/** A folder that was deleted has no path. That must not stop a command that is given absolute paths. */
function currentFolder(): string {
  try {
    return process.cwd();
  } catch {
    return ".";
  }
}

async function main(): Promise<void> {
  // A reader such as "head" may close the pipe early. The command still ends with its own exit code.
  process.stdout.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code !== "EPIPE") throw error;
  });
  process.stderr.on("error", () => undefined);
  // What a policy logs must not mix with the report on stdout.
  globalThis.console = new Console(process.stderr);
  const { runCommandLine } = await import("./program");
  commandExitCode = await runCommandLine(process.argv.slice(2), {
    folder: currentFolder(),
    env: process.env,
    terminal: new Terminal(process, process.env),
    signals: process,
    temporaryFolder: existsSync(tmpdir()) ? tmpdir() : "/tmp",
    guardExitCode,
  });
  process.exitCode = commandExitCode;
}

const relaunched = relaunchIfMemoryIsLimited();
if (relaunched) {
  // A terminal sends Ctrl-C to both processes, so passing that on would deliver it twice.
  process.on("SIGINT", () => {
    if (!process.stdin.isTTY) relaunched.kill("SIGINT");
  });
  for (const signal of ["SIGTERM", "SIGHUP"] as const) process.on(signal, () => relaunched.kill(signal));
} else {
  void main();
}
