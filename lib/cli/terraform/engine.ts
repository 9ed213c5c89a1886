// Runs the engine for the commands. Only `pushState` writes to state. It and a plan that will be applied take the lock.
import { existsSync } from "node:fs";
import { basename, isAbsolute } from "node:path";
import {
  MARKING_ENVIRONMENT,
  NO_REPORT_ENVIRONMENT,
  reportEnvironment,
} from "../../../providers/astra/core/report";
import { quote } from "../../../providers/astra/inputs/input-error";
import { findEngine, findOnPath } from "./find-engine";
import { inheritedFlags, withoutInheritedFlags, type Purpose } from "./inherited-flags";
import type { Workdir } from "./project";
import { capture } from "./subprocess";
import type { Context } from "../terminal/context";

export function requireEngine(context: Context): string {
  const engine = findEngine(context);
  if (engine && (isAbsolute(engine) ? existsSync(engine) : findOnPath(engine, context))) return engine;
  if (engine)
    throw new Error(
      `TERRAFORM_BINARY_NAME is ${quote(engine)}, which was not found. Install it, or correct the variable.`,
    );
  throw new Error("Neither terraform nor tofu is on PATH. Install one, or set TERRAFORM_BINARY_NAME.");
}

/** `command` is such as "plan" or "state pull". */
export const engine = (
  context: Context,
  workdir: Workdir,
  purpose: Purpose,
  command: string,
  ...args: string[]
): Promise<string> => run(context, workdir, purpose, command, args);

/** The engine refuses the state if another has been written since it was pulled. */
export const pushState = (context: Context, workdir: Workdir, state: string): Promise<string> =>
  run(context, workdir, "adopt", "state push", ["-"], state);

function run(
  context: Context,
  { stack, folder, env }: Workdir,
  purpose: Purpose,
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
        ...(purpose === "deploy" ? NO_REPORT_ENVIRONMENT : reportEnvironment(purpose)),
        ...MARKING_ENVIRONMENT,
        TF_IN_AUTOMATION: "1",
      },
    },
  );
}

export async function initialise(context: Context, workdir: Workdir): Promise<void> {
  if (workdir.stack && !workdir.workspace) await engine(context, workdir, "drift", "init", "-input=false");
}
