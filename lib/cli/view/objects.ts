// The objects that a view is built from. These are the live ones, and a plan can be laid over them.
import {
  isMarkedAsParked,
  ROLE_BINDINGS,
  USERS,
  type RoleBinding,
  type Token,
} from "../../../providers/astra/api/wire/identity";
import {
  isInCluster,
  MANAGED_CLUSTERS,
  NAMESPACES,
  type Namespace,
} from "../../../providers/astra/api/wire/topology";
import type { Inventory } from "../../../providers/astra/core/catalog/inventory";
import type { Membership } from "../../../providers/astra/directory/members";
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
  /** Whether the token's own role may be limited, so that Astra hides clusters and namespaces from it. */
  readonly mayHideClusters: boolean;
  /** Set if the directory was read. */
  readonly membership?: Membership;
}

/** NetApp's toolkit hides these by name, since Astra may not mark them. */
const SYSTEM_NAMES = ["kube-node-lease", "kube-public", "kube-system", "trident"];

export const isSystem = ({ name, systemType }: Namespace): boolean =>
  systemType !== "" || SYSTEM_NAMES.includes(name);

/** Every running cluster has system namespaces, which a limited token does not see. If no role is limited, nor is the token's. */
function mayBeLimited(inventory: Inventory, bindings: readonly RoleBinding[]): boolean {
  const whole = new Set(
    inventory.all(NAMESPACES).flatMap((it) => (isInCluster(it) && isSystem(it) ? it.clusterID : [])),
  );
  if (
    whole.size > 0 &&
    inventory.where(MANAGED_CLUSTERS, "state", "running").every(({ id }) => whole.has(id))
  )
    return false;
  return inventory.mayHide(ROLE_BINDINGS) || bindings.some((it) => !it.roleConstraints.includes(EVERYTHING));
}

/** The accounts must have been read. Tokens cost a request for each user. */
export async function liveObjects(accounts: Accounts, withTokens: boolean): Promise<AccountObjects[]> {
  const found = [];
  for (const { api, inventory } of accounts.all) {
    // The inventory leaves parked bindings out. If it has the others, it was made from this listing, which then costs no request.
    const bindings = inventory.wasListed(ROLE_BINDINGS) ? await api.of(ROLE_BINDINGS).cached.list() : [];
    found.push({
      account: accounts.labelOf(inventory.accountId),
      inventory,
      tokens: await readTokens(accounts.context.terminal, api, withTokens ? inventory.all(USERS) : []),
      parkedUsers: new Set(bindings.filter(isMarkedAsParked).map(({ userID }) => userID)),
      mayHideClusters: mayBeLimited(inventory, bindings),
    });
  }
  return found;
}

export const countUnreadTokens = ({ inventory, tokens }: AccountObjects): number =>
  inventory.all(USERS).filter(({ id }) => !tokens.has(id)).length;
