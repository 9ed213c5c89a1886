import type { Command } from "commander";
import { count } from "../../providers/astra/text/wording";
import { boundGroupDns, ldapEmails, withPeople } from "./access/people";
import { requireNamespace, reaching } from "./access/reach";
import { accessTable } from "./access/table";
import { Connections } from "./account/connections";
import { directoryOption, NO_DIRECTORY, readMembers, takeLogin, type Login } from "./account/directory";
import { Names } from "./account/names";
import { managersOf, readProjectAccounts } from "./account/project-accounts";
import { tokensOption } from "./account/tokens";
import { progress } from "./engine/run";
import { selectIfInProject, type Selection } from "./engine/selection";
import { pullOtherStates } from "./engine/state";
import { wholeNumber } from "./report/arguments";
import { reportCommand, toJson } from "./report/command";
import { renderTable, type TableFormat } from "./report/table";
import { liveObjects, countUnreadTokens } from "./view/objects";
import { byPrivilege, principalRows, DEFAULT_THRESHOLDS, type Row, type Thresholds } from "./view/principals";

interface AccessOptions extends Thresholds {
  readonly dir?: string;
  readonly format: TableFormat | "json";
  readonly namespace?: string;
  readonly tokens: boolean;
  readonly directory?: boolean;
}

const days = wholeNumber(0, 36_500);

async function readAccess(
  selection: Selection,
  options: AccessOptions,
  connections: Connections,
  login?: Login,
): Promise<{ principals: Row[]; notes: string[] }> {
  const { accounts, stacks } = await readProjectAccounts(selection, connections);
  const managers = managersOf(stacks, await pullOtherStates(selection));
  const names = new Names([], accounts.inventories);
  const { namespace } = options;
  if (namespace !== undefined) requireNamespace(namespace, accounts.inventories, names);
  const principals: Row[][] = [];
  const notes: string[] = [];
  for (const objects of await liveObjects(accounts, options.tokens)) {
    const { inventory } = objects;
    const hidden = countUnreadTokens(objects);
    if (options.tokens && hidden > 0)
      notes.push(
        `Astra did not show the tokens of ${count(hidden, "user")}. Use an owner's token to see all.`,
      );
    const rows = principalRows(objects, names, managers, options);
    const membership =
      login && (await readMembers(inventory, login, boundGroupDns(rows, inventory), ldapEmails(inventory)));
    if (login && !membership) notes.push(NO_DIRECTORY);
    const all = membership ? withPeople(rows, inventory, membership, options) : rows;
    principals.push(namespace === undefined ? all : reaching(namespace, all, inventory, names));
  }
  return { principals: principals.flat().sort(byPrivilege), notes };
}

export const accessCommand: Command = reportCommand("access", ["csv"])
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
  .option("--token-days <n>", "point out tokens that are this old", days, DEFAULT_THRESHOLDS.tokenDays)
  .action(async (stackNames: string[], options: AccessOptions) => {
    const login = options.directory ? takeLogin() : undefined;
    const selection = await selectIfInProject(stackNames, options.dir);
    const { principals, notes } = await Connections.during((connections) =>
      readAccess(selection, options, connections, login),
    );
    const { dormantDays, tokenDays, format } = options;
    if (format === "json") return console.log(toJson({ dormantDays, tokenDays, principals, notes }));
    for (const note of notes) progress(`Note: ${note}`);
    process.stdout.write(renderTable(accessTable(principals), format));
  });
