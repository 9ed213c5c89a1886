import { resolve } from "node:path";
import { Command, Option } from "commander";
import { count, listSome } from "../../../../providers/astra/text/wording";
import { installProvider } from "../../../install/install";
import type { Accounts, ConnectedAccount } from "../../account/accounts";
import { Connections } from "../../account/connections";
import { managersOf, readProjectAccounts } from "../../account/project-accounts";
import { selectWorkdirs } from "../../terraform/selection";
import { pullOtherStates } from "../../terraform/state";
import { FIRST_STEPS, projectFiles, type Format } from "./project";
import { modelOf } from "./walk";
import { requireEmptyFolder, writeFiles, vendorPackage } from "../../terraform/new-project";
import { line, toPlain } from "../../terminal/line";
import type { Context, Subcommand } from "../../terminal/context";
import { EXIT } from "../../terminal/exit-codes";

interface ExportArguments {
  readonly out: string;
  readonly format: Format;
  readonly unmanaged?: boolean;
  readonly dir?: string;
}

function chooseAccount({ all, context }: Accounts): ConnectedAccount {
  const wanted = context.env.ASTRA_ACCOUNT_ID?.trim().toLowerCase();
  const account = all.length === 1 ? all[0] : all.find(({ inventory }) => inventory.accountId === wanted);
  if (account) return account;
  const ids = all.map(({ inventory }) => inventory.accountId);
  throw new Error(
    `The project uses several accounts. Set ASTRA_ACCOUNT_ID to the one to export:${listSome(ids)}`,
  );
}

async function run({ out, format, unmanaged, dir }: ExportArguments, context: Context): Promise<number> {
  if (dir !== undefined && !unmanaged)
    throw new Error("--dir names what manages part of the account. Add --unmanaged.");
  const folder = resolve(context.folder, out);
  requireEmptyFolder(folder);
  const selection = unmanaged ? await selectWorkdirs(context, [], dir) : { chosen: [], others: [] };
  const { accounts, managers } = await Connections.during(context, async (connections) => {
    const found = await readProjectAccounts(selection, connections);
    await found.accounts.readResourcesBelow();
    return {
      accounts: found.accounts,
      managers: managersOf(found.stacks, await pullOtherStates(context, selection)),
    };
  });
  const { api, inventory } = chooseAccount(accounts);
  const model = modelOf(inventory, new Set(managers.keys()));
  model.notes.push(...accounts.unread().map(({ text }) => text));

  const target = {
    endpoint: api.connection.endpoint.href.replace(/\/+$/, ""),
    accountId: inventory.accountId,
  };
  writeFiles(folder, projectFiles(model, target, format));
  if (format === "hcl") installProvider(folder);
  else await vendorPackage(context, folder);

  for (const note of model.notes) context.terminal.progress(`Note: ${toPlain(line`${note}`)}`);
  const imports = model.blocks.filter(({ importId }) => importId).length;
  context.terminal.print(
    `Exported ${count(imports, "object")} to ${out}. To adopt them, run there:\n\n  ${FIRST_STEPS[format].join("\n  ")}`,
  );
  return EXIT.ok;
}

export const exportCommand: Subcommand<ExportArguments> = {
  declare: () =>
    new Command("export")
      .description("write a project that adopts everything in an existing account")
      .requiredOption("--out <dir>", "a new or empty folder")
      .addOption(
        new Option("--format <format>", "a CDKTF project or plain HCL").choices(["ts", "hcl"]).default("ts"),
      )
      .option("--unmanaged", "write only what no stack of the project here manages yet")
      .option(
        "--dir <dir>",
        "with --unmanaged: an initialised HCL folder, in place of the CDKTF project here",
      ),
  run,
};
