// The objects that a view is built from. These are the live ones, and a plan can be laid over them.
import {
  isMarkedAsParked,
  ROLE_BINDINGS,
  USERS,
  type Token,
} from "../../../providers/astra/api/wire/identity";
import { MANAGED_CLUSTERS } from "../../../providers/astra/api/wire/topology";
import type { Inventory } from "../../../providers/astra/core/catalog/inventory";
import { EVERYTHING } from "../../../providers/astra/inputs/roles";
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
  /** Whether Astra listed no managed cluster, and may have hidden some from a token whose role is limited. */
  readonly mayHideClusters: boolean;
}

/** The accounts must have been read. Tokens cost a request for each user. */
export async function liveObjects(accounts: Accounts, withTokens: boolean): Promise<AccountObjects[]> {
  const found = [];
  for (const { api, inventory } of accounts.all) {
    const seesNoCluster =
      inventory.wasListed(MANAGED_CLUSTERS) && inventory.all(MANAGED_CLUSTERS).length === 0;
    // The inventory leaves parked bindings out. If it has the others, it was made from this listing, which then costs no request.
    const bindings =
      inventory.wasListed(ROLE_BINDINGS) || seesNoCluster ? await api.of(ROLE_BINDINGS).cached.list() : [];
    found.push({
      account: accounts.labelOf(inventory.accountId),
      inventory,
      tokens: await readTokens(accounts.context.terminal, api, withTokens ? inventory.all(USERS) : []),
      parkedUsers: new Set(bindings.filter(isMarkedAsParked).map(({ userID }) => userID)),
      mayHideClusters: seesNoCluster && bindings.some((it) => !it.roleConstraints.includes(EVERYTHING)),
    });
  }
  return found;
}

/** By `TYPE ID`: the stack that manages the object. */
export type Managers = ReadonlyMap<string, string>;

export const countUnreadTokens = ({ inventory, tokens }: AccountObjects): number =>
  inventory.all(USERS).filter(({ id }) => !tokens.has(id)).length;
