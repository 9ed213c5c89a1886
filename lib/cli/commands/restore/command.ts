import { Command } from "commander";
import type { Recovery } from "../../../../providers/astra/identity/ldap/recovery-format";
import { sameIgnoringCase } from "../../../../providers/astra/inputs/dn";
import { quote } from "../../../../providers/astra/inputs/input-error";
import { listSome } from "../../../../providers/astra/text/wording";
import { Accounts, type ConnectedAccount } from "../../account/accounts";
import { Connections } from "../../account/connections";
import { Names } from "../../account/names";
import { planInOrder } from "../../terraform/cross-stack";
import type { PlannedStack } from "../../terraform/planned-stack";
import { isCdktfProject } from "../../terraform/project";
import { isInitialised, selectWorkdirs } from "../../terraform/selection";
import { renderText } from "../../terminal/render";
import { compare, needsWrite } from "./compare";
import { createMissing } from "./create";
import { readRecovery } from "./file";
import { plannedCreates } from "./planned";
import { countWrites, notesOn, restoreReport } from "./report";
import type { Context, Subcommand } from "../../terminal/context";
import { EXIT } from "../../terminal/exit-codes";

interface RestoreArguments {
  readonly file: string;
  readonly dir?: string;
  readonly all?: boolean;
  readonly autoApprove?: boolean;
}

async function planProject(context: Context, given: string | undefined): Promise<PlannedStack[]> {
  if (given === undefined && isCdktfProject(context))
    return planInOrder(context, await selectWorkdirs(context, [], undefined));
  const folder = given ?? (isInitialised(context, ".") ? "." : undefined);
  return folder === undefined ? [] : planInOrder(context, await selectWorkdirs(context, [], folder));
}

function accountFor({ accountId, endpoint }: Recovery, accounts: Accounts): ConnectedAccount {
  const account = accounts.all.find(({ inventory }) => sameIgnoringCase(inventory.accountId, accountId));
  if (account) return account;
  throw new Error(
    `This file is for account ${quote(accountId)} at ${quote(endpoint)}, but the connection is to ${accounts.inventories.map((it) => it.accountId).join(", ")}. Nothing was changed. Connect to that account, or choose another file.`,
  );
}

async function run(
  { file, dir, all = false, autoApprove }: RestoreArguments,
  context: Context,
): Promise<number> {
  const recovery = readRecovery(context, file);
  const stacks = await planProject(context, dir);
  await Connections.during(context, async (connections) => {
    const accounts = new Accounts(stacks, connections);
    await accounts.read();
    if (accounts.all.length === 0) await accounts.readDefault();
    const { api, inventory } = accountFor(recovery, accounts);
    const planned = await plannedCreates(stacks, accounts);
    const entries = compare(recovery, inventory, planned, all);
    const notes = notesOn(recovery, inventory, planned.resetAccounts.has(inventory.accountId));
    context.terminal.print(
      renderText(restoreReport(entries, new Names([], [inventory]), notes), context.terminal.hasColour),
    );
    if (!entries.some((it) => needsWrite(it) || it.bindings.some(needsWrite))) return;

    if (!autoApprove)
      await context.terminal.requireApproval(`Restore these in ${api.connection.endpoint.host}?`);
    const failures = await createMissing(api, entries);
    if (failures.length > 0)
      throw new Error(`Not all was restored. Run this again to go on from here.${listSome(failures)}`);
    context.terminal.print(`Restored ${countWrites(entries)}.`);
  });
  return EXIT.ok;
}

export const restoreCommand: Subcommand<RestoreArguments> = {
  declare: () =>
    new Command("restore")
      .description("create again the users, groups and roles that an LDAP reset deleted")
      .argument("<file>", "the recovery file that the apply wrote")
      .option("--dir <dir>", "an initialised HCL folder, in place of the project here")
      .option("--all", "also what Terraform managed, unless this project's next apply creates it")
      .option("--auto-approve", "do not ask first"),
  run,
};
