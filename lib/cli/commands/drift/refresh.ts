// Finds what changed in Astra since a stack's state was written, in the shape of a refresh-only plan.
import { readInto, typeNamed } from "../../../../providers/astra/catalog";
import { Inventory } from "../../../../providers/astra/core/catalog/inventory";
import { Session } from "../../../../providers/astra/core/session";
import { astraProvider } from "../../../../providers/astra/provider";
import { overlay } from "../../../../providers/plugin/equality";
import { upgradeState, withDefaults } from "../../../../providers/plugin/upgrade";
import type { Connections } from "../../account/connections";
import type { Fields, Plan } from "../../terraform/plan-json";
import { PlannedStack } from "../../terraform/planned-stack";
import { labelOf, type Workdir } from "../../terraform/project";
import { readProviderBlocks, soleProviderBlock } from "../../terraform/provider-blocks";
import { pullState, type Stored } from "../../terraform/state";
import { asChange, asPlan, blocksInUse, refreshWithEngine, type Blocks } from "../../terraform/stored-stack";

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
  connections.context.terminal.progress(`Comparing ${labelOf(workdir)} with Astra...`);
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

export async function refreshStack(workdir: Workdir, connections: Connections): Promise<PlannedStack> {
  const { context } = connections;
  const declared = readProviderBlocks(workdir.folder, context.env);
  if (declared) listAhead(workdir, declared, connections);
  const state = await pullState(context, workdir);
  const blocks = blocksInUse(declared, state);
  const plan = blocks
    ? await compare(workdir, state, blocks, connections)
    : await refreshWithEngine(context, workdir, state);
  return new PlannedStack(workdir, plan);
}
