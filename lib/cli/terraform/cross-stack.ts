// Plans stacks in the order that they deploy, each seeing what the earlier ones will give it. Their state
// does not hold those outputs yet, or holds the old values.
import {
  existsSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { initialise } from "./engine";
import type { Upstream } from "./configuration";
import type { Purpose } from "./inherited-flags";
import { isMarked, type Fields } from "./plan-json";
import { PlannedStack } from "./planned-stack";
import { makePlan } from "./make-plan";
import { labelOf, requireOwnSynth, type Workdir } from "./project";
import { PlanRefused } from "./refusals";
import { Interrupted } from "./subprocess";
import type { Selection } from "./selection";
import type { Context } from "../terminal/context";

const REMOTE_OUTPUT =
  /data\.terraform_remote_state\.(cross-stack-reference-input-[\w-]+)\.outputs\.([\w-]+)/g;

interface Config {
  data?: { terraform_remote_state?: Fields };
  resource?: { terraform_data?: Fields };
  variable?: Fields;
}

interface Rewritten {
  readonly config: Config;
  readonly env: Record<string, string>;
  readonly standIns: Map<string, Upstream>;
}

const bare = (id: string): string => id.replace(/[^a-z\d]/gi, "");

/**
 * Rewrites a stack's references to the changing outputs of earlier stacks. A known output becomes a variable, which
 * keeps its value out of files. An unknown one becomes a value that is unknown until apply.
 */
function rewrite(text: string, upstream: readonly PlannedStack[]): Rewritten {
  const env: Rewritten["env"] = {};
  const standIns = new Map<string, Upstream>();
  const variables: Fields = {};
  const unknowns: Fields = {};
  const replaced = text.replace(REMOTE_OUTPUT, (reference, source: string, output: string) => {
    const from = upstream.find(
      ({ workdir }) => bare(source) === bare(`cross-stack-reference-input-${labelOf(workdir)}`),
    );
    const change = from?.plan.output_changes[output];
    if (!from || !change || change.actions.includes("no-op")) return reference;
    const name = `${source}-${output}`.replaceAll("-", "_");
    if (isMarked(change.after_unknown)) {
      unknowns[name] = { input: "${timestamp()}" };
      standIns.set(`terraform_data.${name}`, { configuration: from.configuration, output });
      return `jsondecode(terraform_data.${name}.output)`;
    }
    variables[name] = { type: "string" };
    env[`TF_VAR_${name}`] = JSON.stringify(change.after ?? null);
    return `jsondecode(var.${name})`;
  });
  const config = JSON.parse(replaced) as Config;
  if (Object.keys(variables).length > 0) Object.assign((config.variable ??= {}), variables);
  if (standIns.size > 0) Object.assign(((config.resource ??= {}).terraform_data ??= {}), unknowns);
  // A stack that was never deployed has no state to read.
  const sources = config.data?.terraform_remote_state ?? {};
  for (const name of Object.keys(sources))
    if (name.startsWith("cross-stack-reference-input-") && !replaced.includes(`${name}.outputs`))
      Reflect.deleteProperty(sources, name);
  if (config.data && Object.keys(sources).length === 0) delete config.data.terraform_remote_state;
  if (config.data && Object.keys(config.data).length === 0) delete config.data;
  return { config, env, standIns };
}

async function planAfter(
  context: Context,
  workdir: Workdir,
  upstream: readonly PlannedStack[],
  purpose: Purpose,
): Promise<PlannedStack> {
  const file = join(workdir.folder, "cdk.tf.json");
  const rewritten = upstream.length > 0 && existsSync(file) && rewrite(readFileSync(file, "utf8"), upstream);
  if (!rewritten || rewritten.standIns.size + Object.keys(rewritten.env).length === 0)
    return new PlannedStack(workdir, await makePlan(context, workdir, purpose));
  // The copy goes beside the stack's folder, so that relative paths still work.
  const folder = mkdtempSync(`${workdir.folder}.review-`);
  try {
    writeFileSync(join(folder, "cdk.tf.json"), JSON.stringify(rewritten.config));
    for (const name of readdirSync(workdir.folder))
      if (name !== "cdk.tf.json") symlinkSync(join(workdir.folder, name), join(folder, name));
    const plan = await makePlan(
      context,
      { ...workdir, folder, env: { ...workdir.env, ...rewritten.env } },
      purpose,
    );
    plan.resource_changes = plan.resource_changes.filter(({ address }) => !rewritten.standIns.has(address));
    return new PlannedStack(workdir, plan, rewritten.standIns);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** With `onRefused`, a stack whose plan is refused is left out, and the others are planned all the same. */
export async function planInOrder(
  context: Context,
  { chosen, others }: Selection,
  purpose: Purpose = "review",
  onRefused?: (refused: PlanRefused) => void,
): Promise<PlannedStack[]> {
  const done = new Map<Workdir, PlannedStack[]>();

  function leaveOut(error: unknown): PlannedStack[] {
    if (!onRefused || !(error instanceof PlanRefused)) throw error;
    onRefused(error);
    return [];
  }

  async function planAll(workdirs: readonly Workdir[]): Promise<PlannedStack[]> {
    const stacks = [];
    for (const workdir of workdirs) {
      if (!done.has(workdir)) done.set(workdir, await plan(workdir).then((it) => [it], leaveOut));
      stacks.push(...(done.get(workdir) ?? []));
    }
    return stacks;
  }

  async function plan(workdir: Workdir): Promise<PlannedStack> {
    const isNeeded = ({ stack = "" }: Workdir): boolean => workdir.dependencies?.includes(stack) ?? false;
    const upstream = await planAll(chosen.filter(isNeeded));
    await initialise(context, workdir);
    const stack = await planAfter(context, workdir, upstream, purpose).catch(async (error: unknown) => {
      // A stack that was not asked for is planned only if this one cannot do without. A deploy has only its state.
      if (purpose === "deploy" || !others.some(isNeeded) || error instanceof Interrupted) throw error;
      return planAfter(context, workdir, [...upstream, ...(await planAll(others.filter(isNeeded)))], purpose);
    });
    requireOwnSynth(workdir);
    return stack;
  }

  return planAll(chosen);
}
