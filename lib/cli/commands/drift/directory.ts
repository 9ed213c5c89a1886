// Warns of the users and groups that Astra lets in, but that the directory has disabled or no longer has.
import { USERS } from "../../../../providers/astra/api/wire/identity";
import type { Accounts } from "../../account/accounts";
import { NO_DIRECTORY, type Login } from "../../account/directory";
import type { Names } from "../../account/names";
import { managersOf } from "../../account/project-accounts";
import { readTokens } from "../../account/tokens";
import { NO_OTHER_STATES } from "../../terraform/state";
import { liveObjects, type AccountObjects } from "../../view/objects";
import { peopleRows, withDirectory } from "../../view/people";
import { DEFAULT_THRESHOLDS, type Row } from "../../view/principals";
import { roleWord, type Warning } from "./warnings";
import { count } from "../../../../providers/astra/text/wording";

function problemOf({ kind, findings }: Row): string | undefined {
  if (findings.includes("not-in-directory")) return "is not in the directory";
  // A disabled member who never logged in has nothing in Astra.
  return kind === "user" && findings.includes("disabled-in-directory")
    ? "is disabled in the directory"
    : undefined;
}

/** `tokens` is undefined if Astra does not show them. */
function holdings({ role }: Row, tokens: number | undefined): string {
  const held = [
    role && `the role ${roleWord(role)}`,
    tokens === undefined ? "perhaps API tokens" : tokens > 0 && count(tokens, "API token"),
  ];
  return held.some(Boolean) ? `still has ${held.filter(Boolean).join(" and ")}` : "has no role or token";
}

/** Also returns the accounts' objects with what their directories said. */
export async function compareWithDirectory(
  accounts: Accounts,
  names: Names,
  login: Login,
): Promise<{ warnings: Warning[]; objects: AccountObjects[] }> {
  const { context } = accounts;
  const warnings: Warning[] = [];
  const objects: AccountObjects[] = [];
  for (const live of await liveObjects(accounts, false)) {
    const whole = await withDirectory(live, context, login);
    objects.push(whole);
    if (!whole.membership) context.terminal.progress(`Note: ${NO_DIRECTORY}`);
    const { inventory, account } = whole;
    const rows = peopleRows(whole, names, managersOf([], NO_OTHER_STATES), DEFAULT_THRESHOLDS).filter(
      problemOf,
    );
    const api = accounts.apiOf(inventory.accountId);
    const users = rows.flatMap(({ id }) => inventory.get(USERS, id ?? "") ?? []);
    const tokens = api && (await readTokens(context.terminal, api, users));
    for (const row of rows) {
      const { kind, name, id } = row;
      const amount = kind === "group" ? 0 : tokens?.get(id ?? "")?.length;
      warnings.push({
        kind,
        name,
        id,
        account,
        problem: `${problemOf(row) ?? ""}, and ${holdings(row, amount)}`,
      });
    }
  }
  return { warnings, objects };
}
