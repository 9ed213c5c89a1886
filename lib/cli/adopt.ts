import { Command } from "commander";
import { groupBy } from "../../providers/astra/api/group-by";
import { count } from "../../providers/astra/text/wording";
import { Accounts } from "./account/accounts";
import { Connections } from "./account/connections";
import { Names } from "./account/names";
import type { Pair } from "./adopt/creates";
import { importedValues, instanceOf, type Instance } from "./adopt/instance";
import { requireNoCancelledMove } from "./adopt/moves";
import { outputsAfter } from "./adopt/outputs";
import { pairUp, type Pairing } from "./adopt/pairs";
import { adoptionReport, questionAbout } from "./adopt/report";
import { addToState } from "./adopt/state";
import { planInOrder } from "./engine/cross-stack";
import { readGraph, type Graph } from "./engine/graph";
import { actionOf } from "./engine/plan-json";
import type { PlannedStack } from "./engine/planned-stack";
import { labelOf, type Workdir } from "./engine/project";
import { progress } from "./engine/run";
import { selectWorkdirs, type Selection } from "./engine/selection";
import { managedKeys, pullOtherStates } from "./engine/state";
import { isApproved, requireApproval } from "./report/approval";
import { FINDINGS_EXIT_CODE } from "./report/command";
import { renderText } from "./report/render";

interface AdoptOptions {
  readonly dir?: string;
  readonly autoApprove?: boolean;
}

const PROGRESS_EVERY = 250;

/** Starts to read the graph of each stack that may need it, since that takes a while in a large one. */
function startGraphs(stacks: readonly PlannedStack[]): Map<PlannedStack, Promise<Graph>> {
  const changing = stacks.filter(
    ({ plan }) =>
      plan.resource_changes.some((it) => actionOf(it) === "create") ||
      Object.values(plan.output_changes).some(({ actions }) => actions.includes("create")),
  );
  const graphs = new Map(changing.map((stack) => [stack, readGraph(stack.workdir)]));
  // A failure matters only once the graph is needed.
  for (const graph of graphs.values()) graph.catch(() => undefined);
  return graphs;
}

/** Returns whether an output has to wait for another round. */
async function importInto(
  stack: PlannedStack,
  pairs: readonly Pair[],
  reading: Promise<Graph>,
): Promise<boolean> {
  let done = 0;
  const importOne = async (pair: Pair): Promise<[Pair, Instance]> => {
    const values = await importedValues(pair);
    if (++done % PROGRESS_EVERY === 0) progress(`Read ${done} of ${pairs.length} objects`);
    return [pair, instanceOf(pair, values, await reading)];
  };
  if (pairs.length > 0)
    progress(`Importing ${count(pairs.length, "object")} into ${labelOf(stack.workdir)}...`);
  try {
    const instances = new Map(await Promise.all(pairs.map(importOne)));
    const { known, someWait } = outputsAfter(stack, pairs, await reading);
    if (instances.size + Object.keys(known).length > 0) await addToState(stack, instances, known);
    return someWait;
  } catch (error) {
    (error as Error).message += "\n\nAstra was not changed. Run this again to go on from here.";
    throw error;
  }
}

/** The pairs to import. A guess needs a person's word, so --auto-approve leaves it. */
async function approve({ pairs, guessed }: Pairing, autoApprove: boolean): Promise<Pair[]> {
  if (autoApprove) return pairs;
  if (pairs.length > 0)
    await requireApproval("Import the objects to adopt into the state? Astra is not changed.");
  const approved = [...pairs];
  for (const [guess, more] of guessed) if (await isApproved(questionAbout(guess))) approved.push(...more);
  return approved;
}

/** `adoptedInto` has the stacks that earlier rounds wrote to, and gains this round's. Returns whether another round may find more. */
async function adoptOnce(
  selection: Selection,
  autoApprove: boolean,
  connections: Connections,
  adoptedInto: Set<Workdir>,
): Promise<boolean> {
  const stacks = await planInOrder(selection, "adopt");
  const graphs = startGraphs(stacks);
  const accounts = new Accounts(stacks, connections);
  await accounts.read();
  const states = [...stacks.map(({ state }) => state), ...(await pullOtherStates(selection)).values()];
  const pairing = await pairUp(stacks, accounts, managedKeys(states.flat()));
  const { left, missing } = pairing;
  const proposed = [...pairing.pairs, ...[...pairing.guessed.values()].flat()];
  for (const [stack, own] of groupBy(proposed, (it) => it.stack)) requireNoCancelledMove(stack, own);
  // A round that only fills in outputs has nothing to report.
  if (adoptedInto.size === 0 || proposed.length + left.length + missing.length > 0)
    console.log(renderText(adoptionReport(pairing, accounts, new Names(stacks, accounts.inventories))));

  const pairs = await approve(pairing, autoApprove);
  process.exitCode = left.length > 0 || pairs.length < proposed.length ? FINDINGS_EXIT_CODE : 0;
  let outputsWait = false;
  for (const [stack, graph] of graphs) {
    const own = pairs.filter((it) => it.stack === stack);
    if (own.length > 0) adoptedInto.add(stack.workdir);
    if (adoptedInto.has(stack.workdir) && (await importInto(stack, own, graph))) outputsWait = true;
  }
  if (pairs.length === 0) return false;
  console.log(`Adopted ${count(pairs.length, "object")}.`);
  // A look-up that refers to a create is put off. And the plan could not follow a pair that only this command could decide.
  return (
    outputsWait ||
    left.some(({ reason }) => reason === "unknown") ||
    (missing.length > 0 && pairs.some(({ planned, live }) => planned.id !== live.id))
  );
}

export const adoptCommand: Command = new Command("adopt")
  .description(
    "import the objects that a plan would create, but that Astra has already; exit 2 if some were left",
  )
  .argument("[stacks...]", "the stacks to adopt into, or patterns such as 'prod-*' (default: all)")
  .option("--dir <dir>", "an initialised HCL folder, in place of the CDKTF project here")
  .option("--auto-approve", "do not ask first")
  .action(async (stackNames: string[], { dir, autoApprove = false }: AdoptOptions) => {
    const selection = await selectWorkdirs(stackNames, dir);
    const adoptedInto = new Set<Workdir>();
    while (
      await Connections.during((connections) => adoptOnce(selection, autoApprove, connections, adoptedInto))
    )
      progress("Looking again for what refers to the adopted objects...");
  });
