// Runs the engine for the commands. Only `pushState` writes to state or takes its lock.
import { basename } from "node:path";
import { reportEnvironment, type ReportCommand } from "../../../providers/astra/core/report";
import { findEngine } from "./find-engine";
import { inheritedFlags, withoutInheritedFlags } from "./inherited-flags";
import type { Workdir } from "./project";
import { capture } from "./subprocess";
import type { Context } from "../terminal/context";

export function requireEngine(context: Context): string {
  const engine = findEngine(context);
  if (engine) return engine;
  throw new Error("Neither terraform nor tofu is on PATH. Install one, or set TERRAFORM_BINARY_NAME.");
}

/** `command` is such as "plan" or "state pull". */
export const engine = (
  context: Context,
  workdir: Workdir,
  purpose: ReportCommand,
  command: string,
  ...args: string[]
): Promise<string> => run(context, workdir, purpose, command, args);

/** The engine refuses the state if another has been written since it was pulled. */
export const pushState = (context: Context, workdir: Workdir, state: string): Promise<string> =>
  run(context, workdir, "adopt", "state push", ["-"], state);

function run(
  context: Context,
  { stack, folder, env }: Workdir,
  purpose: ReportCommand,
  command: string,
  args: readonly string[],
  input?: string,
): Promise<string> {
  const executable = requireEngine(context);
  const inherited = inheritedFlags(context.env, command, purpose, basename(executable).includes("tofu"));
  for (const note of inherited.notes) context.terminal.noteOnce(note);
  return capture(
    context,
    `${command} in ${stack ?? folder}`,
    executable,
    [...command.split(" "), "-no-color", ...inherited.args, ...args],
    {
      cwd: folder,
      input,
      env: {
        ...withoutInheritedFlags(context.env),
        ...env,
        ...reportEnvironment(purpose),
        TF_IN_AUTOMATION: "1",
      },
    },
  );
}

export async function initialise(context: Context, workdir: Workdir): Promise<void> {
  if (workdir.stack && !workdir.workspace) await engine(context, workdir, "drift", "init", "-input=false");
}
