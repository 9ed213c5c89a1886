// Reads the plan that `review --plan` is given.
import { dirname, resolve } from "node:path";
import { MIB } from "../../../providers/astra/inputs/files";
import { quote } from "../../../providers/astra/inputs/input-error";
import { describeJson, readJsonFile, wrongFile } from "./json-file";
import { planJson } from "./plan-json";
import { PlannedStack } from "./planned-stack";
import { PlanRefused } from "./refusals";
import type { Place } from "../terminal/context";

/** Node cannot hold a string of much more than twice this. */
const MAX_PLAN_BYTES = 256 * MIB;

/** `folder` is where the plan was made; the default is the file's own. */
export function readPlanFile(place: Place, path: string, folder = dirname(path)): PlannedStack {
  const fix = 'Create it with "terraform show -json PLANFILE > plan.json".';
  const file = { path, what: "the plan", maxBytes: MAX_PLAN_BYTES, fix };
  const json = readJsonFile(place, file);
  const { planned_values: planned, errored } = (json ?? {}) as {
    planned_values?: unknown;
    errored?: unknown;
  };
  if (errored === true) {
    const summary = `${quote(path)} is from a plan that failed, so it is incomplete.`;
    const detail =
      "The file does not hold the errors. Read them in the output of that plan, fix them and plan again.";
    throw new PlanRefused(`${summary} ${detail}`, [
      { summary, detail, stack: null, address: null, path: null },
    ]);
  }
  const { data: plan, error } = planJson.safeParse(json);
  if (plan) return new PlannedStack({ folder: resolve(place.folder, folder) }, plan);
  if (planned === undefined) throw wrongFile(file, describeJson(json) ?? "is JSON, but not a plan");
  throw wrongFile(
    file,
    `is a plan whose ${quote(error.issues[0]?.path.join(".") ?? "")} this release cannot read`,
  );
}
