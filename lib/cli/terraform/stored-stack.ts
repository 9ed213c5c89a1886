// Reads a stack as its state and its provider blocks describe it, in the shape of a refresh-only plan.
import { typeNamed } from "../../../providers/astra/catalog";
import type { ProviderConfig } from "../../../providers/astra/provider";
import { mapFields } from "../../../providers/plugin/values";
import { PROVIDER_ADDRESS } from "../../install/package";
import type { Context } from "../terminal/context";
import { makePlan } from "./make-plan";
import { planJson, type Fields, type Plan, type ResourceChange, type StateResource } from "./plan-json";
import { PlannedStack } from "./planned-stack";
import type { Workdir } from "./project";
import { readProviderBlocks } from "./provider-blocks";
import { pullState, type Stored } from "./state";

/** By key, such as `astra.staging`. */
export type Blocks = ReadonlyMap<string, ProviderConfig>;

/**
 * The provider blocks that the state uses. Returns undefined if only the engine can evaluate them, or if a declared
 * block has nothing in state yet.
 */
export function blocksInUse(declared: Blocks | undefined, state: readonly Stored[]): Blocks | undefined {
  const used = new Set(state.map(({ providerKey }) => providerKey));
  if (!declared || used.size === 0 || state.some(({ mode, type }) => mode === "managed" && !typeNamed(type)))
    return undefined;
  const blocks = new Map(declared);
  if (used.has("astra") && !blocks.has("astra")) blocks.set("astra", {});
  return blocks.size === used.size && [...blocks.keys()].every((key) => used.has(key)) ? blocks : undefined;
}

export function asPlan(blocks: Blocks, state: readonly StateResource[], drift: ResourceChange[] = []): Plan {
  const providers = [...blocks].map(([key, config]) => {
    const expressions = mapFields(config, (value) => ({ constant_value: value }));
    return [key, { full_name: PROVIDER_ADDRESS, expressions }] as const;
  });
  const configuration = { provider_config: Object.fromEntries(providers), root_module: {} };
  return {
    ...planJson.parse({ format_version: "1.0", planned_values: {}, configuration }),
    resource_drift: drift,
    prior_state: { values: { root_module: { resources: [...state] } } },
  };
}

export function asChange(it: Stored, before: Fields, after: Fields | null): ResourceChange {
  const marks = {
    after_unknown: {},
    before_sensitive: it.sensitive_values,
    after_sensitive: it.sensitive_values,
  };
  return { ...it, change: { actions: [after ? "update" : "delete"], before, after, ...marks } };
}

export async function refreshWithEngine(
  context: Context,
  workdir: Workdir,
  state: readonly Stored[],
): Promise<Plan> {
  const plan = await makePlan(context, workdir, "drift");
  // A plan forgets what a look-up found before, which is the only name that a deleted user has left.
  const lookups = state.filter(({ mode }) => mode === "data").map((it) => asChange(it, it.values, it.values));
  return { ...plan, resource_drift: [...plan.resource_drift, ...lookups] };
}

/** Astra is read only if the engine has to evaluate a provider block. */
export async function readStoredStack(context: Context, workdir: Workdir): Promise<PlannedStack> {
  const declared = readProviderBlocks(workdir.folder, context.env);
  const state = await pullState(context, workdir);
  const blocks = blocksInUse(declared, state);
  const plan = blocks ? asPlan(blocks, state) : await refreshWithEngine(context, workdir, state);
  return new PlannedStack(workdir, plan);
}
