// Asks the engine for plans.
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { tryDecodeText } from "../../../providers/astra/inputs/files";
import { quote } from "../../../providers/astra/inputs/input-error";
import { parseExactJson } from "../../../providers/plugin/numbers";
import { engine, type Purpose } from "./commands";
import { planJson, type Plan } from "./plan-json";
import { PlannedStack } from "./planned-stack";
import { labelOf, type Workdir } from "./project";
import { progress, scratchParent } from "./run";

/** The folder must be initialised. */
export async function planIn(workdir: Workdir, purpose: Purpose): Promise<Plan> {
  progress(`Planning ${labelOf(workdir)}...`);
  const scratch = mkdtempSync(join(scratchParent(), "cdktf-astra-"));
  const file = join(scratch, "plan");
  // A normal plan would refuse an LDAP host that was changed outside, and would mix in undeployed edits.
  const mode = purpose === "drift" ? ["-refresh-only"] : [];
  try {
    await engine(workdir, purpose, "plan", "-input=false", "-lock=false", `-out=${file}`, ...mode);
    return planJson.parse(parseExactJson(await engine(workdir, purpose, "show", "-json", file)));
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

/** `folder` is where the plan was made; the default is the file's own. */
export function readPlanFile(file: string, folder = dirname(file)): PlannedStack {
  const fix = 'Create it with "terraform show -json PLANFILE > plan.json".';
  if (!existsSync(file)) throw new Error(`The plan ${quote(file)} does not exist. ${fix}`);
  let plan;
  try {
    plan = planJson.parse(parseExactJson(tryDecodeText(readFileSync(file)) ?? ""));
  } catch {
    throw new Error(`${quote(file)} is not a plan in JSON. ${fix}`);
  }
  if (plan.errored)
    throw new Error(
      `${quote(file)} is from a plan that failed, so it is incomplete. Fix that and plan again.`,
    );
  return new PlannedStack({ folder: resolve(folder) }, plan);
}
