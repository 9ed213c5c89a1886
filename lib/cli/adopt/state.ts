// Adds adopted objects to a stack's state. "terraform import" would take one engine run for each object, and an import block needs an
// apply, which may write to Astra. So the objects are imported by the provider's own code, and the state is pushed once.
import { randomUUID } from "node:crypto";
import { parse, stringify } from "lossless-json";
import { stateVersion, withDefaults } from "../../../providers/plugin/upgrade";
import { hasUnknown, isBlank } from "../../../providers/plugin/values";
import { PROVIDER_ADDRESS } from "../../install/package";
import { engine, pushState } from "../engine/commands";
import type { Fields } from "../engine/plan-json";
import type { PlannedStack } from "../engine/planned-stack";
import { labelOf } from "../engine/project";
import { parseState } from "../engine/state";
import type { Pair } from "./pairs";

interface StoredResource {
  readonly module?: string;
  readonly mode: string;
  readonly type: string;
  readonly name: string;
  readonly provider?: string;
  readonly instances: object[];
}

interface StateFile {
  readonly serial?: unknown;
  readonly lineage?: string;
  readonly outputs?: Fields;
  readonly resources?: StoredResource[];
}

async function importedValues({ type, live, planned, context }: Pair): Promise<Fields> {
  // Without its parent's id, the import of a schedule or token would search every parent.
  const key = [type.catalog.kind.under && type.recognition.parentOf?.(live), live.id]
    .filter(Boolean)
    .join("/");
  const imported = await type.import(key, context);
  const reported: Fields = {
    ...imported,
    ...(await type.read(withDefaults(type.schema, imported), context)),
  };
  // Astra reveals neither a password nor where a token's value went. Unless state takes the code's word for those, the next
  // apply would put every password back to the first one, and replace every token. Flags such as delete_backups stay off.
  const { credentials = [], neutral = [] } = type.catalog.meanings;
  const trusted = [...credentials, ...neutral, "timeouts"].filter(
    (name) =>
      (reported[name] === undefined || (credentials.includes(name) && isBlank(reported[name]))) &&
      (planned[name] ?? null) !== null &&
      !hasUnknown(planned[name]),
  );
  return withDefaults(type.schema, {
    ...reported,
    ...Object.fromEntries(trusted.map((name) => [name, planned[name]])),
  });
}

function providerOf({ stack, resource }: Pair): string {
  const key = stack.configuration.blockOf(resource)?.provider_config_key ?? "";
  const { module_address: module, alias } = stack.plan.configuration.provider_config[key] ?? {};
  return [module, `provider["${PROVIDER_ADDRESS}"]`, alias].filter(Boolean).join(".");
}

/** CDKTF's outputs that pass an adopted id to another stack. Without them, that stack has no plan until this one is deployed. */
function crossStackOutputs({ plan }: PlannedStack, pairs: readonly Pair[]): Fields {
  const ids = new Set(pairs.map(({ live }) => live.id));
  const passed = Object.entries(plan.output_changes).filter(
    ([name, { after }]) => name.startsWith("cross-stack-output-") && ids.has(after),
  );
  return Object.fromEntries(
    passed.map(([name, { after }]) => [name, { value: after, type: "string", sensitive: true }]),
  );
}

export async function addToState(
  stack: PlannedStack,
  pairs: readonly Pair[],
  onImported: () => void,
): Promise<void> {
  const { workdir, plan } = stack;
  const values = await Promise.all(pairs.map((pair) => importedValues(pair).finally(onImported)));

  const text = await engine(workdir, "adopt", "state pull");
  const taken = new Set(parseState(text, labelOf(workdir)).map(({ address }) => address));
  if (pairs.some(({ resource }) => taken.has(resource.address)))
    throw new Error(
      `The state of ${labelOf(workdir)} has changed since the plan, and was left as it is. Run this again.`,
    );
  // Other providers' numbers may have more digits than JSON.parse keeps.
  const state = (text.trim() === "" ? {} : parse(text)) as StateFile;
  const blockOf = (module: string | undefined, mode: string, type: string, name: string): string =>
    [module, mode, type, name].join();
  const resources = new Map(
    state.resources?.map((it) => [blockOf(it.module, it.mode, it.type, it.name), it]),
  );
  for (const [index, pair] of pairs.entries()) {
    const { module_address: module, mode, type, name, index: key } = pair.resource;
    const stored = resources.get(blockOf(module, mode, type, name)) ?? {
      module,
      mode,
      type,
      name,
      provider: providerOf(pair),
      instances: [],
    };
    stored.instances.push({
      index_key: key,
      schema_version: stateVersion(pair.type),
      attributes: values[index],
    });
    resources.set(blockOf(module, mode, type, name), stored);
  }
  const next = {
    version: 4,
    terraform_version: plan.terraform_version,
    ...state,
    lineage: state.lineage?.trim() ? state.lineage : randomUUID(),
    serial: Number(state.serial ?? 0) + 1,
    outputs: { ...state.outputs, ...crossStackOutputs(stack, pairs) },
    resources: [...resources.values()],
  };
  await pushState(workdir, stringify(next) ?? "");
}
