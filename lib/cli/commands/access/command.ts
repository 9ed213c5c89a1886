import { count } from "../../../../providers/astra/text/wording";
import { requireNamespace, reaching } from "./reach";
import { accessTable } from "./table";
import { Connections } from "../../account/connections";
import { directoryOption, NO_DIRECTORY, takeLogin, type Login } from "../../account/directory";
import { Names } from "../../account/names";
import { managersOf, readProjectAccounts } from "../../account/project-accounts";
import { tokensOption } from "../../account/tokens";
import { selectIfInProject, type Selection } from "../../terraform/selection";
import { pullOtherStates } from "../../terraform/state";
import { wholeNumber } from "../../terminal/arguments";
import { reportCommand, toJson } from "../../terminal/report-command";
import { printTable, type TableFormat } from "../../terminal/table";
import { liveObjects, countUnreadTokens } from "../../view/objects";
import { peopleRows, withDirectory } from "../../view/people";
import { byPrivilege, DEFAULT_THRESHOLDS, type Row, type Thresholds } from "../../view/principals";
import type { Context, Subcommand } from "../../terminal/context";
import { EXIT } from "../../terminal/exit-codes";

interface AccessArguments extends Thresholds {
  readonly stacks: readonly string[];
  readonly dir?: string;
  readonly format: TableFormat | "json";
  readonly namespace?: string;
  readonly tokens: boolean;
  readonly directory?: boolean;
}

const days = wholeNumber(0, 36_500);

async function readAccess(
  selection: Selection,
  args: AccessArguments,
  connections: Connections,
  login?: Login,
): Promise<{ principals: Row[]; notes: string[] }> {
  const { context } = connections;
  const { accounts, stacks } = await readProjectAccounts(selection, connections);
  const managers = managersOf(stacks, await pullOtherStates(context, selection));
  const names = new Names([], accounts.inventories);
  const { namespace } = args;
  if (namespace !== undefined) requireNamespace(namespace, accounts.inventories, names);
  const principals: Row[][] = [];
  const notes: string[] = [];
  for (const objects of await liveObjects(accounts, args.tokens)) {
    const { inventory } = objects;
    const hidden = countUnreadTokens(objects);
    if (args.tokens && hidden > 0)
      notes.push(
        `Astra did not show the tokens of ${count(hidden, "user")}. Use an owner's token to see all.`,
      );
    const whole = await withDirectory(objects, context, login);
    if (login && !whole.membership) notes.push(NO_DIRECTORY);
    const all = peopleRows(whole, names, managers, args);
    principals.push(namespace === undefined ? all : reaching(namespace, all, inventory, names));
  }
  return { principals: principals.flat().sort(byPrivilege), notes };
}

async function run(args: AccessArguments, context: Context): Promise<number> {
  const login = args.directory ? takeLogin(context) : undefined;
  const selection = await selectIfInProject(context, args.stacks, args.dir);
  const { principals, notes } = await Connections.during(context, (connections) =>
    readAccess(selection, args, connections, login),
  );
  const { dormantDays, tokenDays, format } = args;
  if (format === "json") context.terminal.print(toJson({ dormantDays, tokenDays, principals, notes }));
  else printTable(context.terminal, accessTable(principals), format, notes);
  return EXIT.ok;
}

export const accessCommand: Subcommand<AccessArguments> = {
  declare: () =>
    reportCommand("access", ["csv"])
      .description("list who can do what in the live account, with or without a project")
      .option("--namespace <name>", "list only who reaches this namespace, and how: NAME or CLUSTER/NAME")
      .addOption(tokensOption())
      .addOption(directoryOption())
      .option(
        "--dormant-days <n>",
        "point out admins and owners who have not acted for this long",
        days,
        DEFAULT_THRESHOLDS.dormantDays,
      )
      .option("--token-days <n>", "point out tokens that are this old", days, DEFAULT_THRESHOLDS.tokenDays),
  run,
};
