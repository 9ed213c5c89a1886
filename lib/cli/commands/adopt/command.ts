import { Command } from "commander";
import { groupBy } from "../../../../providers/astra/api/group-by";
import { count } from "../../../../providers/astra/text/wording";
import { Accounts } from "../../account/accounts";
import { Connections } from "../../account/connections";
import { Names } from "../../account/names";
import type { Pair } from "./creates";
import { importsFile } from "./imports";
import { importedValues, instanceOf, type Instance } from "./instance";
import { requireNoCancelledMove } from "./moves";
import { outputsAfter } from "./outputs";
import { pairUp, type Pairing } from "./pairs";
import { adoptionReport, questionAbout } from "./report";
import { addToState } from "./state";
import { planInOrder } from "../../terraform/cross-stack";
import { readGraph, type Graph } from "../../terraform/graph";
import { actionOf } from "../../terraform/plan-json";
import type { PlannedStack } from "../../terraform/planned-stack";
import { labelOf, type Workdir } from "../../terraform/project";
import { selectWorkdirs, type Selection } from "../../terraform/selection";
import { managedKeys, pullOtherStates } from "../../terraform/state";
import { renderText } from "../../terminal/render";
import type { Context, Subcommand } from "../../terminal/context";
import { EXIT } from "../../terminal/exit-codes";

interface AdoptArguments {
  readonly stacks: readonly string[];
  readonly dir?: string;
  readonly autoApprove?: boolean;
  readonly imports?: string;
}

const PROGRESS_EVERY = 250;

/** Starts to read the graph of each stack that may need it, since that takes a while in a large one. */
function startGraphs(context: Context, stacks: readonly PlannedStack[]): Map<PlannedStack, Promise<Graph>> {
  const changing = stacks.filter(
    ({ plan }) =>
      plan.resource_changes.some((it) => actionOf(it) === "create") ||
      Object.values(plan.output_changes).some(({ actions }) => actions.includes("create")),
  );
  const graphs = new Map(changing.map((stack) => [stack, readGraph(context, stack.workdir)]));
  // A failure matters only once the graph is needed.
  for (const graph of graphs.values()) graph.catch(() => undefined);
  return graphs;
}

/** Returns whether an output has to wait for another round. */
async function importInto(
  context: Context,
  stack: PlannedStack,
  pairs: readonly Pair[],
  reading: Promise<Graph>,
): Promise<boolean> {
  let done = 0;
  const importOne = async (pair: Pair): Promise<[Pair, Instance]> => {
    const values = await importedValues(pair);
    if (++done % PROGRESS_EVERY === 0) context.terminal.progress(`Read ${done} of ${pairs.length} objects`);
    return [pair, instanceOf(pair, values, await reading)];
  };
  if (pairs.length > 0)
    context.terminal.progress(`Importing ${count(pairs.length, "object")} into ${labelOf(stack.workdir)}...`);
  try {
    const instances = new Map(await Promise.all(pairs.map(importOne)));
    const { known, someWait } = outputsAfter(stack, pairs, await reading);
    if (instances.size + Object.keys(known).length > 0) await addToState(context, stack, instances, known);
    return someWait;
  } catch (error) {
    (error as Error).message += "\n\nAstra was not changed. Run this again to go on from here.";
    throw error;
  }
}

/** The pairs to import. A guess needs a person's word, so --auto-approve leaves it. */
async function approve(
  { terminal }: Context,
  { pairs, guessed }: Pairing,
  { autoApprove, imports }: AdoptArguments,
): Promise<Pair[]> {
  if (autoApprove) return pairs;
  // A file of imports gets its review before it has any effect.
  if (pairs.length > 0 && imports === undefined)
    await terminal.requireApproval("Import the objects to adopt into the state? Astra is not changed.");
  const approved = [...pairs];
  for (const [guess, more] of guessed)
    if (await terminal.isApproved(questionAbout(guess))) approved.push(...more);
  return approved;
}

interface Round {
  /** Whether an object that Astra has was left out of the state. */
  readonly leftSome: boolean;
  readonly nextMayFindMore: boolean;
}

/** `adoptedInto` has the stacks that earlier rounds wrote to, and gains this round's. */
async function adoptOnce(
  selection: Selection,
  args: AdoptArguments,
  connections: Connections,
  adoptedInto: Set<Workdir>,
): Promise<Round> {
  const { context } = connections;
  const writeImports = args.imports === undefined ? undefined : importsFile(context, args.imports, selection);
  const stacks = await planInOrder(context, selection, "adopt");
  const graphs = startGraphs(context, writeImports ? [] : stacks);
  const accounts = new Accounts(stacks, connections);
  await accounts.read();
  const states = [
    ...stacks.map(({ state }) => state),
    ...(await pullOtherStates(context, selection)).values(),
  ];
  const pairing = await pairUp(stacks, accounts, managedKeys(states.flat()));
  const { left, missing } = pairing;
  const proposed = [...pairing.pairs, ...[...pairing.guessed.values()].flat()];
  for (const [stack, own] of groupBy(writeImports ? [] : proposed, (it) => it.stack))
    requireNoCancelledMove(stack, own);
  // A round that only fills in outputs has nothing to report.
  if (adoptedInto.size === 0 || proposed.length + left.length + missing.length > 0)
    context.terminal.print(
      renderText(
        adoptionReport(pairing, accounts, new Names(stacks, accounts.inventories)),
        context.terminal.hasColour,
      ),
    );

  const pairs = await approve(context, pairing, args);
  const leftSome = left.length > 0 || pairs.length < proposed.length;
  if (writeImports && pairs.length > 0) {
    writeImports(pairs);
    const call =
      args.dir === undefined
        ? ` Your stack must end with importIds(stack, ${JSON.stringify(args.imports)}).`
        : "";
    context.terminal.print(
      `Wrote ${count(pairs.length, "import")}. The state was not changed: commit the file, and the next deploy imports.${call}`,
    );
    return { leftSome, nextMayFindMore: false };
  }
  let outputsWait = false;
  for (const [stack, graph] of graphs) {
    const own = pairs.filter((it) => it.stack === stack);
    if (own.length > 0) adoptedInto.add(stack.workdir);
    if (adoptedInto.has(stack.workdir) && (await importInto(context, stack, own, graph))) outputsWait = true;
  }
  if (pairs.length === 0) return { leftSome, nextMayFindMore: false };
  context.terminal.print(`Adopted ${count(pairs.length, "object")}.`);
  // A look-up that refers to a create is put off. And the plan could not follow a pair that only this command could decide.
  const nextMayFindMore =
    outputsWait ||
    left.some(({ reason }) => reason === "unknown") ||
    (missing.length > 0 && pairs.some(({ planned, live }) => planned.id !== live.id));
  return { leftSome, nextMayFindMore };
}

async function run(args: AdoptArguments, context: Context): Promise<number> {
  const selection = await selectWorkdirs(context, args.stacks, args.dir);
  const adoptedInto = new Set<Workdir>();
  for (;;) {
    const { leftSome, nextMayFindMore } = await Connections.during(context, (connections) =>
      adoptOnce(selection, args, connections, adoptedInto),
    );
    if (!nextMayFindMore) return leftSome ? EXIT.findings : EXIT.ok;
    context.terminal.progress("Looking again for what refers to the adopted objects...");
  }
}

export const adoptCommand: Subcommand<AdoptArguments> = {
  declare: () =>
    new Command("adopt")
      .description(
        "import the objects that a plan would create, but that Astra has already; exit 2 if some were left",
      )
      .argument("[stacks...]", "the stacks to adopt into, or patterns such as 'prod-*' (default: all)")
      .option("--dir <dir>", "an initialised HCL folder, in place of the CDKTF project here")
      .option(
        "--imports <file>",
        "write the pairs to a file for the next deploy to import, and leave the state alone",
      )
      .option("--auto-approve", "do not ask first"),
  run,
};
