import { existsSync } from "node:fs";
import type { Command } from "commander";
import { isMarkedAsParked, ROLE_BINDINGS, USERS, type Token } from "../../providers/astra/api/wire/identity";
import { count } from "../../providers/astra/text/wording";
import { boundGroupDns, ldapEmails, withPeople } from "./access/people";
import { accessRows, byPrivilege, type Row, type Thresholds } from "./access/rows";
import { csvTable, markdownTable, textTable } from "./access/tables";
import { Connections } from "./account/connections";
import { directoryOption, NO_DIRECTORY, readMembers, takeLogin, type Login } from "./account/directory";
import { Names } from "./account/names";
import { readProjectAccounts } from "./account/project-accounts";
import { readTokens } from "./account/tokens";
import { progress } from "./engine/run";
import { selectWorkdirs, type Selection } from "./engine/selection";
import { wholeNumber } from "./report/arguments";
import { reportCommand, toJson } from "./report/command";

interface AccessOptions extends Thresholds {
  readonly dir?: string;
  readonly format: "text" | "markdown" | "csv" | "json";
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
  const { accounts, managers } = await readProjectAccounts(selection, connections);
  const names = new Names([], accounts.inventories);
  const principals: Row[][] = [];
  const notes: string[] = [];
  for (const { api, inventory } of accounts.all) {
    const tokens = options.tokens ? await readTokens(api, inventory.all(USERS)) : new Map<string, Token[]>();
    const hidden = inventory.all(USERS).length - tokens.size;
    if (options.tokens && hidden > 0)
      notes.push(
        `Astra did not show the tokens of ${count(hidden, "user")}. Use an owner's token to see all.`,
      );
    const account = accounts.labelOf(inventory.accountId);
    // The inventory leaves parked bindings out. This listing is the one that it was made from, so it costs no request.
    const bindings = await api.of(ROLE_BINDINGS).cached.list();
    const parkedUsers = new Set(bindings.filter(isMarkedAsParked).map(({ userID }) => userID));
    const rows = accessRows({ inventory, tokens, parkedUsers, names, managers, account }, options);
    const membership =
      login && (await readMembers(inventory, login, boundGroupDns(rows, inventory), ldapEmails(inventory)));
    if (login && !membership) notes.push(NO_DIRECTORY);
    principals.push(membership ? withPeople(rows, inventory, membership, options) : rows);
  }
  return { principals: principals.flat().sort(byPrivilege), notes };
}

export const accessCommand: Command = reportCommand("access", ["csv"])
  .description("list who can do what in the live account, with or without a project")
  .option("--no-tokens", "skip the request for each user's tokens")
  .addOption(directoryOption())
  .option("--dormant-days <n>", "point out admins and owners who have not acted for this long", days, 90)
  .option("--token-days <n>", "point out tokens that are this old", days, 365)
  .action(async (stackNames: string[], options: AccessOptions) => {
    const login = options.directory ? takeLogin() : undefined;
    const inProject = options.dir !== undefined || stackNames.length > 0 || existsSync("cdktf.json");
    const selection = inProject ? await selectWorkdirs(stackNames, options.dir) : { chosen: [], others: [] };
    const { principals, notes } = await Connections.during((connections) =>
      readAccess(selection, options, connections, login),
    );
    const { dormantDays, tokenDays, format } = options;
    if (format === "json") return console.log(toJson({ dormantDays, tokenDays, principals, notes }));
    for (const note of notes) progress(`Note: ${note}`);
    process.stdout.write({ text: textTable, markdown: markdownTable, csv: csvTable }[format](principals));
  });
