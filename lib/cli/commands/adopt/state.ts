// Adds adopted objects to a stack's state. "terraform import" would take one engine run for each object, and an import block needs an
// apply, which may write to Astra. So the objects are imported by the provider's own code, and the state is pushed once.
import { randomUUID } from "node:crypto";
import { parse, stringify } from "lossless-json";
import { PROVIDER_ADDRESS } from "../../../install/package";
import { engine, pushState } from "../../terraform/engine";
import type { Fields } from "../../terraform/plan-json";
import type { PlannedStack } from "../../terraform/planned-stack";
import { labelOf } from "../../terraform/project";
import { parseState } from "../../terraform/state";
import type { Pair } from "./creates";
import type { Instance } from "./instance";
import type { Context } from "../../terminal/context";

interface Block {
  readonly module?: string;
  readonly mode: string;
  readonly type: string;
  readonly name: string;
}

interface StoredResource extends Block {
  readonly provider?: string;
  instances: Instance[];
}

interface StateFile {
  readonly serial?: unknown;
  readonly lineage?: string;
  readonly outputs?: Fields;
  readonly resources?: StoredResource[];
}

function providerOf({ stack, resource }: Pair): string {
  const key = stack.configuration.blockOf(resource)?.provider_config_key ?? "";
  const { module_address: module, alias } = stack.plan.configuration.provider_config[key] ?? {};
  return [module, `provider["${PROVIDER_ADDRESS}"]`, alias].filter(Boolean).join(".");
}

/**
 * Returns the addresses at which state has an object that the plan found deleted. It throws if state has anything else at an
 * adopted address.
 */
function requireUnchanged(
  { workdir, plan }: PlannedStack,
  pairs: readonly Pair[],
  text: string,
): Set<string> {
  const gone = new Map(
    plan.resource_drift.filter(({ change }) => !change.after).map((it) => [it.address, it.change.before?.id]),
  );
  const adopted = new Set(pairs.map(({ resource }) => resource.address));
  const occupants = parseState(text, labelOf(workdir)).filter(({ address }) => adopted.has(address));
  if (occupants.every(({ address, values }) => gone.get(address) === values.id))
    return new Set(occupants.map(({ address }) => address));
  throw new Error(`The state of ${labelOf(workdir)} has changed since the plan, and was left as it is.`);
}

const keyOf = ({ module, mode, type, name }: Block): string => [module, mode, type, name].join();

export async function addToState(
  context: Context,
  stack: PlannedStack,
  instances: ReadonlyMap<Pair, Instance>,
  outputs: Fields,
): Promise<void> {
  const { workdir, plan } = stack;
  const text = await engine(context, workdir, "adopt", "state pull");
  const stale = requireUnchanged(stack, [...instances.keys()], text);
  // Other providers' numbers may have more digits than JSON.parse keeps.
  const state = (text.trim() === "" ? {} : parse(text)) as StateFile;
  const resources = new Map(state.resources?.map((it) => [keyOf(it), it]));
  for (const [pair, instance] of instances) {
    const { module_address: module, mode, type, name, index, address } = pair.resource;
    const block = { module, mode, type, name };
    const stored = resources.get(keyOf(block)) ?? { ...block, provider: providerOf(pair), instances: [] };
    if (stale.has(address))
      stored.instances = stored.instances.filter(
        (it) => it.deposed ?? String(it.index_key) !== String(index),
      );
    stored.instances.push(instance);
    resources.set(keyOf(block), stored);
  }
  const next = {
    version: 4,
    terraform_version: plan.terraform_version,
    ...state,
    lineage: state.lineage?.trim() ? state.lineage : randomUUID(),
    serial: Number(state.serial ?? 0) + 1,
    outputs: { ...state.outputs, ...outputs },
    resources: [...resources.values()],
  };
  await pushState(context, workdir, stringify(next) ?? "");
}
