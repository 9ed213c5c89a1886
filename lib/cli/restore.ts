import { existsSync } from "node:fs";
import { Command } from "commander";
import type { Recovery } from "../../providers/astra/identity/ldap/recovery-format";
import { sameIgnoringCase } from "../../providers/astra/inputs/dn";
import { quote } from "../../providers/astra/inputs/input-error";
import { listSome } from "../../providers/astra/text/wording";
import { Accounts, type ConnectedAccount } from "./account/accounts";
import { Connections } from "./account/connections";
import { Names } from "./account/names";
import { planInOrder } from "./engine/cross-stack";
import type { PlannedStack } from "./engine/planned-stack";
import { isInitialised, selectWorkdirs } from "./engine/selection";
import { requireApproval } from "./report/approval";
import { renderText } from "./report/render";
import { compare, needsWrite } from "./restore/compare";
import { createMissing } from "./restore/create";
import { readRecovery } from "./restore/file";
import { plannedCreates } from "./restore/planned";
import { countWrites, notesOn, restoreReport } from "./restore/report";

interface RestoreOptions {
  readonly dir?: string;
  readonly all?: boolean;
  readonly autoApprove?: boolean;
}

async function planProject(given: string | undefined): Promise<PlannedStack[]> {
  if (given === undefined && existsSync("cdktf.json"))
    return planInOrder(await selectWorkdirs([], undefined));
  const folder = given ?? (isInitialised(".") ? "." : undefined);
  return folder === undefined ? [] : planInOrder(await selectWorkdirs([], folder));
}

function accountFor({ accountId, endpoint }: Recovery, accounts: Accounts): ConnectedAccount {
  const account = accounts.all.find(({ inventory }) => sameIgnoringCase(inventory.accountId, accountId));
  if (account) return account;
  throw new Error(
    `This file is for account ${quote(accountId)} at ${quote(endpoint)}, but the connection is to ${accounts.inventories.map((it) => it.accountId).join(", ")}. Nothing was changed. Connect to that account, or choose another file.`,
  );
}

async function restore(file: string, { dir, all = false, autoApprove }: RestoreOptions): Promise<void> {
  const recovery = readRecovery(file);
  const stacks = await planProject(dir);
  await Connections.during(async (connections) => {
    const accounts = new Accounts(stacks, connections);
    await accounts.read();
    if (accounts.all.length === 0) await accounts.readDefault();
    const { api, inventory } = accountFor(recovery, accounts);
    const planned = plannedCreates(stacks, accounts);
    const entries = compare(recovery, inventory, planned, all);
    const notes = notesOn(recovery, inventory, planned.resetAccounts.has(inventory.accountId));
    console.log(renderText(restoreReport(entries, new Names([], [inventory]), notes)));
    if (!entries.some((it) => needsWrite(it) || it.bindings.some(needsWrite))) return;

    if (!autoApprove) await requireApproval(`Restore these in ${api.connection.endpoint.host}?`);
    const failures = await createMissing(api, entries);
    if (failures.length > 0)
      throw new Error(`Not all was restored. Run this again to go on from here.${listSome(failures)}`);
    console.log(`Restored ${countWrites(entries)}.`);
  });
}

export const restoreCommand: Command = new Command("restore")
  .description("create again the users, groups and roles that an LDAP reset deleted")
  .argument("<file>", "the recovery file that the apply wrote")
  .option("--dir <dir>", "an initialised HCL folder, in place of the project here")
  .option("--all", "also what Terraform managed, unless this project's next apply creates it")
  .option("--auto-approve", "do not ask first")
  .action(restore);
