// Runs the engine for reports. Nothing here writes to state or takes its lock.
import { reportEnvironment, type ReportCommand } from "../../../providers/astra/core/report";
import { findEngine } from "./find";
import type { Workdir } from "./project";
import { capture } from "./run";

export function requireEngine(): string {
  const engine = findEngine();
  if (engine) return engine;
  throw new Error("Neither terraform nor tofu is on PATH. Install one, or set TERRAFORM_BINARY_NAME.");
}

/** `command` is such as "plan" or "state pull". */
export function engine(
  { stack, folder, env }: Workdir,
  purpose: ReportCommand,
  command: string,
  ...args: string[]
): Promise<string> {
  return capture(
    `${command} in ${stack ?? folder}`,
    requireEngine(),
    [...command.split(" "), "-no-color", ...args],
    {
      cwd: folder,
      env: { ...process.env, ...env, ...reportEnvironment(purpose), TF_IN_AUTOMATION: "1" },
    },
  );
}

export async function initialise(workdir: Workdir): Promise<void> {
  if (workdir.stack) await engine(workdir, "drift", "init", "-input=false");
}
