import { Command } from "commander";
import { groupBy } from "../../providers/astra/api/group-by";
import { count } from "../../providers/astra/text/wording";
import { Accounts } from "./account/accounts";
import { Connections } from "./account/connections";
import { Names } from "./account/names";
import { pairUp, type Pair } from "./adopt/pairs";
import { adoptionReport } from "./adopt/report";
import { addToState } from "./adopt/state";
import { planInOrder } from "./engine/cross-stack";
import { labelOf } from "./engine/project";
import { progress } from "./engine/run";
import { selectWorkdirs, type Selection } from "./engine/selection";
import { managedKeys, pullOtherStates } from "./engine/state";
import { requireApproval } from "./report/approval";
import { FINDINGS_EXIT_CODE } from "./report/command";
import { renderText } from "./report/render";

interface AdoptOptions {
  readonly dir?: string;
  readonly autoApprove?: boolean;
}

const PROGRESS_EVERY = 250;

async function importAll(pairs: readonly Pair[]): Promise<void> {
  let done = 0;
  for (const [stack, own] of groupBy(pairs, (it) => it.stack)) {
    progress(`Importing ${count(own.length, "object")} into ${labelOf(stack.workdir)}...`);
    await addToState(stack, own, () => {
      if (++done % PROGRESS_EVERY === 0) progress(`Read ${done} of ${pairs.length} objects`);
    }).catch((error: unknown) => {
      (error as Error).message += "\n\nAstra was not changed. Run this again to go on from here.";
      throw error;
    });
  }
  console.log(`Adopted ${count(pairs.length, "object")}.`);
}

/** Returns whether another round may find more. */
async function adoptOnce(
  selection: Selection,
  autoApprove: boolean,
  connections: Connections,
): Promise<boolean> {
  const stacks = await planInOrder(selection, "adopt");
  const accounts = new Accounts(stacks, connections);
  await accounts.read();
  const states = [...stacks.map(({ state }) => state), ...(await pullOtherStates(selection)).values()];
  const pairing = await pairUp(stacks, accounts, managedKeys(states.flat()));
  const { pairs, left, missing } = pairing;
  console.log(renderText(adoptionReport(pairing, accounts, new Names(stacks, accounts.inventories))));
  process.exitCode = left.length > 0 ? FINDINGS_EXIT_CODE : 0;
  if (pairs.length === 0) return false;
  if (!autoApprove) await requireApproval("Import these into the state? Astra is not changed.");
  await importAll(pairs);
  // A look-up that refers to a create is put off. And the plan could not follow a pair that needed the other states to be decided.
  return (
    left.some(({ reason }) => reason === "unknown") ||
    (missing.length > 0 && pairs.some(({ planned }) => typeof planned.id !== "string"))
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
    while (await Connections.during((connections) => adoptOnce(selection, autoApprove, connections)))
      progress("Looking again for what refers to the adopted objects...");
  });
