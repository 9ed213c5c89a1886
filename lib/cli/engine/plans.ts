// Asks the engine for plans. Nothing here writes to state or takes its lock.
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { tryDecodeText } from "../../../providers/astra/inputs/files";
import { quote } from "../../../providers/astra/inputs/input-error";
import { REPORT_VARIABLE } from "../../../providers/astra/store/session";
import { findEngine } from "./find";
import { planJson, stateJson, stateResources, type StateResource } from "./plan-json";
import { PlannedStack } from "./planned-stack";
import { synthesize, type Workdir } from "./project";
import { capture, progress } from "./run";

export type Purpose = "drift" | "review";

export interface Selection {
  readonly chosen: Workdir[];
  /** The project's other stacks. */
  readonly others: Workdir[];
}

function requireEngine(): string {
  const engine = findEngine();
  if (engine) return engine;
  throw new Error("Neither terraform nor tofu is on PATH. Install one, or set TERRAFORM_BINARY_NAME.");
}

function engine(
  { stack, folder }: Workdir,
  purpose: Purpose,
  command: string,
  ...args: string[]
): Promise<string> {
  const env = { ...process.env, [REPORT_VARIABLE]: purpose, TF_IN_AUTOMATION: "1" };
  return capture(`${command} in ${stack ?? folder}`, requireEngine(), [command, "-no-color", ...args], {
    cwd: folder,
    env,
  });
}

export async function selectWorkdirs(
  stacks: readonly string[],
  folder: string | undefined,
): Promise<Selection> {
  if (folder !== undefined) {
    if (stacks.length > 0) throw new Error("Stack names are for a CDKTF project. Leave out them or --dir.");
    if (!existsSync(join(folder, process.env.TF_DATA_DIR ?? ".terraform"))) {
      throw new Error(
        `${quote(folder)} is not an initialised folder. Run "cdktf-astra install" and "terraform init" there.`,
      );
    }
    return { chosen: [{ folder: resolve(folder) }], others: [] };
  }
  const all = await synthesize(requireEngine());
  const unknown = stacks.find((name) => !all.some(({ stack }) => stack === name));
  if (unknown)
    throw new Error(
      `There is no stack ${quote(unknown)}. The project has: ${all.map(({ stack }) => stack).join(", ")}.`,
    );
  const isChosen = ({ stack = "" }: Workdir): boolean => stacks.length === 0 || stacks.includes(stack);
  return { chosen: all.filter(isChosen), others: all.filter((it) => !isChosen(it)) };
}

async function initialise(workdir: Workdir, purpose: Purpose): Promise<void> {
  if (workdir.stack) await engine(workdir, purpose, "init", "-input=false");
}

export async function planAll(workdirs: readonly Workdir[], purpose: Purpose): Promise<PlannedStack[]> {
  const scratch = mkdtempSync(join(tmpdir(), "cdktf-astra-"));
  const file = join(scratch, "plan");
  // A normal plan would refuse an LDAP host that was changed outside, and would mix in undeployed edits.
  const mode = purpose === "drift" ? ["-refresh-only"] : [];
  const planned: PlannedStack[] = [];
  try {
    for (const workdir of workdirs) {
      progress(`Planning ${workdir.stack ?? workdir.folder}...`);
      await initialise(workdir, purpose);
      await engine(workdir, purpose, "plan", "-input=false", "-lock=false", `-out=${file}`, ...mode);
      planned.push(
        new PlannedStack(
          workdir,
          planJson.parse(JSON.parse(await engine(workdir, purpose, "show", "-json", file))),
        ),
      );
    }
    return planned;
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

export async function readState(workdir: Workdir): Promise<StateResource[]> {
  progress(`Reading the state of ${workdir.stack ?? workdir.folder}...`);
  await initialise(workdir, "drift");
  return stateResources(stateJson.parse(JSON.parse(await engine(workdir, "drift", "show", "-json"))));
}

/** `folder` is where the plan was made; the default is the file's own. */
export function readPlanFile(file: string, folder = dirname(file)): PlannedStack {
  const fix = 'Create it with "terraform show -json PLANFILE > plan.json".';
  if (!existsSync(file)) throw new Error(`The plan ${quote(file)} does not exist. ${fix}`);
  let plan;
  try {
    plan = planJson.parse(JSON.parse(tryDecodeText(readFileSync(file)) ?? ""));
  } catch {
    throw new Error(`${quote(file)} is not a plan in JSON. ${fix}`);
  }
  if (plan.errored)
    throw new Error(
      `${quote(file)} is from a plan that failed, so it is incomplete. Fix that and plan again.`,
    );
  return new PlannedStack({ folder: resolve(folder) }, plan);
}
