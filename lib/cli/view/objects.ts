// The objects that a view is built from. These are the live ones, and a plan can be laid over them.
import {
  isMarkedAsParked,
  ROLE_BINDINGS,
  USERS,
  type Token,
} from "../../../providers/astra/api/wire/identity";
import type { Inventory } from "../../../providers/astra/core/catalog/inventory";
import type { Accounts } from "../account/accounts";
import { readTokens } from "../account/tokens";

export interface AccountObjects {
  /** How reports name the account. */
  readonly account: string | null;
  readonly inventory: Inventory;
  /** By user id. A user whose tokens were not read is absent. */
  readonly tokens: ReadonlyMap<string, readonly Token[]>;
  /** The ids of the users who have a parked role binding. */
  readonly parkedUsers: ReadonlySet<string>;
}

/** The accounts must have been read. Tokens cost a request for each user. */
export async function liveObjects(accounts: Accounts, withTokens: boolean): Promise<AccountObjects[]> {
  const found = [];
  for (const { api, inventory } of accounts.all) {
    // The inventory leaves parked bindings out. This listing is the one that it was made from, so it costs no request.
    const bindings = await api.of(ROLE_BINDINGS).cached.list();
    found.push({
      account: accounts.labelOf(inventory.accountId),
      inventory,
      tokens: await readTokens(api, withTokens ? inventory.all(USERS) : []),
      parkedUsers: new Set(bindings.filter(isMarkedAsParked).map(({ userID }) => userID)),
    });
  }
  return found;
}

export const countUnreadTokens = ({ inventory, tokens }: AccountObjects): number =>
  inventory.all(USERS).filter(({ id }) => !tokens.has(id)).length;
