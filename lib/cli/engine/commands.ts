// Runs the engine for the commands. Only `pushState` writes to state or takes its lock.
import { basename } from "node:path";
import { reportEnvironment, type ReportCommand } from "../../../providers/astra/core/report";
import { findEngine } from "./find";
import { inheritedFlags, withoutInheritedFlags } from "./inherited-flags";
import type { Workdir } from "./project";
import { capture, progress } from "./run";

export function requireEngine(): string {
  const engine = findEngine();
  if (engine) return engine;
  throw new Error("Neither terraform nor tofu is on PATH. Install one, or set TERRAFORM_BINARY_NAME.");
}

const said = new Set<string>();

/** `command` is such as "plan" or "state pull". */
export const engine = (
  workdir: Workdir,
  purpose: ReportCommand,
  command: string,
  ...args: string[]
): Promise<string> => run(workdir, purpose, command, args);

/** The engine refuses the state if another has been written since it was pulled. */
export const pushState = (workdir: Workdir, state: string): Promise<string> =>
  run(workdir, "adopt", "state push", ["-"], state);

function run(
  { stack, folder, env }: Workdir,
  purpose: ReportCommand,
  command: string,
  args: readonly string[],
  input?: string,
): Promise<string> {
  const executable = requireEngine();
  const inherited = inheritedFlags(command, purpose, basename(executable).includes("tofu"));
  for (const note of inherited.notes.filter((it) => !said.has(it))) {
    said.add(note);
    progress(`Note: ${note}`);
  }
  return capture(
    `${command} in ${stack ?? folder}`,
    executable,
    [...command.split(" "), "-no-color", ...inherited.args, ...args],
    {
      cwd: folder,
      input,
      env: {
        ...withoutInheritedFlags(process.env),
        ...env,
        ...reportEnvironment(purpose),
        TF_IN_AUTOMATION: "1",
      },
    },
  );
}

export async function initialise(workdir: Workdir): Promise<void> {
  if (workdir.stack && !workdir.workspace) await engine(workdir, "drift", "init", "-input=false");
}
