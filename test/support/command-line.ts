// Calls the command line in this process, which saves the start of a Node process for each call.
import { EventEmitter } from "node:events";
import { tmpdir } from "node:os";
import { Readable, Writable } from "node:stream";
import { runCommandLine } from "../../lib/cli/program";
import type { Context } from "../../lib/cli/terminal/context";
import { Terminal } from "../../lib/cli/terminal/terminal";
import { resultOf } from "./process";

// The engine that a command runs attaches to a provider, as the engine that a test runs does.
jest.mock("../../lib/cli/terraform/subprocess", () => {
  const real = jest.requireActual("../../lib/cli/terraform/subprocess");
  const { withAttachedProvider } = jest.requireActual("./attach");
  const capture = (context: Context, what: string, program: string, args: string[], options: any) =>
    withAttachedProvider(args[0], options.cwd, options.env, (env: NodeJS.ProcessEnv) =>
      real.capture(context, what, program, args, { ...options, env: env ?? context.env }),
    );
  return { ...real, capture };
});

/** `input` is what the command can read from stdin. */
export function contextIn(folder: string, variables: NodeJS.ProcessEnv = {}, input = "") {
  const output = { stdout: "", stderr: "" };
  const collect = (stream: keyof typeof output) =>
    new Writable({
      write(chunk, _encoding, done) {
        output[stream] += chunk;
        done();
      },
    });
  // As for a child process, an undefined variable is not set, and the caller does not see the command's edits.
  const env = Object.fromEntries(Object.entries(variables).filter(([, value]) => value !== undefined));
  const streams = { stdin: Readable.from([input]), stdout: collect("stdout"), stderr: collect("stderr") };
  const context: Context = {
    folder,
    env,
    terminal: new Terminal(streams, env),
    signals: new EventEmitter(),
    temporaryFolder: env.TMPDIR ?? tmpdir(),
    guardExitCode: () => undefined,
  };
  return { context, output };
}

export async function callCommand(args: string[], folder: string, env: NodeJS.ProcessEnv, input?: string) {
  const { context, output } = contextIn(folder, env, input);
  return resultOf(await runCommandLine(args, context), output);
}
