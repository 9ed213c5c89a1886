// Finds what changed in Astra since a stack's state was written, in the shape of a refresh-only plan.
import { readInto, typeNamed } from "../../../providers/astra/catalog";
import { Inventory } from "../../../providers/astra/core/catalog/inventory";
import { Session } from "../../../providers/astra/core/session";
import { astraProvider, type ProviderConfig } from "../../../providers/astra/provider";
import { overlay } from "../../../providers/plugin/equality";
import { upgradeState, withDefaults } from "../../../providers/plugin/upgrade";
import { mapFields } from "../../../providers/plugin/values";
import { PROVIDER_ADDRESS } from "../../install/package";
import {
  planJson,
  type Fields,
  type Plan,
  type ResourceChange,
  type StateResource,
} from "../engine/plan-json";
import { PlannedStack } from "../engine/planned-stack";
import { planIn } from "../engine/plans";
import { labelOf, type Workdir } from "../engine/project";
import { readProviderBlocks, soleProviderBlock } from "../engine/provider-blocks";
import { progress } from "../engine/run";
import { pullState, type Stored } from "../engine/state";
import type { Connections } from "./connections";

type Blocks = ReadonlyMap<string, ProviderConfig>;

/**
 * The provider blocks that the state uses. Returns undefined if only the engine can evaluate them, or if a declared
 * block has nothing in state yet.
 */
function blocksFor(declared: Blocks | undefined, state: readonly Stored[]): Blocks | undefined {
  const used = new Set(state.map(({ providerKey }) => providerKey));
  if (!declared || used.size === 0 || state.some(({ mode, type }) => mode === "managed" && !typeNamed(type)))
    return undefined;
  const blocks = new Map(declared);
  if (used.has("astra") && !blocks.has("astra")) blocks.set("astra", {});
  return blocks.size === used.size && [...blocks.keys()].every((key) => used.has(key)) ? blocks : undefined;
}

/** Starts to list the account, so that the comparison finds the listings cached once the state is pulled. */
function listAhead({ folder }: Workdir, declared: Blocks, connections: Connections): void {
  // A block that is not in use must get no token.
  const config = soleProviderBlock(folder, declared);
  if (!config) return;
  connections
    .open(config, folder)
    .then((api) => readInto(new Inventory(api.connection.accountId), api))
    // Whatever needs the connection or a listing meets the same failure, and reports it.
    .catch(() => undefined);
}

function asPlan(blocks: Blocks, state: readonly StateResource[], drift: ResourceChange[] = []): Plan {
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

function asChange(it: Stored, before: Fields, after: Fields | null): ResourceChange {
  const marks = {
    after_unknown: {},
    before_sensitive: it.sensitive_values,
    after_sensitive: it.sensitive_values,
  };
  return { ...it, change: { actions: [after ? "update" : "delete"], before, after, ...marks } };
}

async function askEngine(workdir: Workdir, state: readonly Stored[]): Promise<Plan> {
  const plan = await planIn(workdir, "drift");
  // A plan forgets what a look-up found before, which is the only name that a deleted user has left.
  const lookups = state.filter(({ mode }) => mode === "data").map((it) => asChange(it, it.values, it.values));
  return { ...plan, resource_drift: [...plan.resource_drift, ...lookups] };
}

/**
 * An object's values in state and in Astra, found with the provider's own `read` and compared with its own equality.
 */
async function refresh(
  { type, mode, values, schemaVersion }: Stored,
  session: Session,
): Promise<[Fields, Fields | null]> {
  const context = { session, warn: (): void => undefined };
  const resource = mode === "managed" && typeNamed(type);
  if (resource) {
    const prior = upgradeState(resource, schemaVersion, values);
    const reported = await resource.read(prior, context);
    return [prior, reported && overlay(resource.schema, prior, reported)];
  }
  // Only a look-up can go missing. A list just gets shorter.
  const source = astraProvider.dataSources.find(({ name, schema }) => name === type && "id" in schema);
  return [
    values,
    source ? { ...values, ...(await source.read(withDefaults(source.schema, values), context)) } : values,
  ];
}

async function compare(
  workdir: Workdir,
  state: readonly Stored[],
  blocks: Blocks,
  connections: Connections,
): Promise<Plan> {
  progress(`Comparing ${labelOf(workdir)} with Astra...`);
  const sessions = new Map<string | undefined, Session>();
  for (const [key, config] of blocks)
    sessions.set(key, new Session(await connections.open(config, workdir.folder), "drift"));
  const results = await Promise.all(
    state.map(
      async (it) => [it, ...(await refresh(it, sessions.get(it.providerKey) ?? new Session()))] as const,
    ),
  );
  const drift = results
    .filter(([, before, after]) => !after || Object.keys(after).some((name) => after[name] !== before[name]))
    .map(([it, before, after]) => asChange(it, before, after));
  return asPlan(
    blocks,
    results.flatMap(([it, , values]) => (values ? { ...it, values } : [])),
    drift,
  );
}

/**
 * With `connections`, this compares each state with Astra. Without, it only reads the state and the provider blocks.
 */
export async function observe(
  workdirs: readonly Workdir[],
  connections?: Connections,
): Promise<PlannedStack[]> {
  const stacks = [];
  for (const workdir of workdirs) {
    const declared = readProviderBlocks(workdir.folder);
    if (declared && connections) listAhead(workdir, declared, connections);
    const state = await pullState(workdir);
    const blocks = blocksFor(declared, state);
    const plan = !blocks
      ? await askEngine(workdir, state)
      : connections
        ? await compare(workdir, state, blocks, connections)
        : asPlan(blocks, state);
    stacks.push(new PlannedStack(workdir, plan));
  }
  return stacks;
}
