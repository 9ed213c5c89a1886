// What a plan makes of its accounts. The gates, the report and the policies all read this one result. It does no I/O.
import { groupBy } from "../../../providers/astra/api/group-by";
import type { Inventory } from "../../../providers/astra/core/catalog/inventory";
import type { Names } from "../account/names";
import type { Location, PlannedStack } from "../terraform/planned-stack";
import { Access, type Principal, type Side } from "./access";
import { predictAccount, type PredictedAccount } from "./account";
import { collectChanges, type Change, type KnownAccounts } from "./changes";

export interface Prediction extends Readonly<Record<Side, Access>> {
  /** Those of every provider. */
  readonly changes: readonly Change[];
  /** By id: each account that was read, or that the plan has an object in. */
  readonly accounts: ReadonlyMap<string, PredictedAccount>;
  readonly names: Names;
  /** How reports name an account. `null` if there is only one. */
  readonly labelOf: (account: string) => string | null;
}

export function predict(
  stacks: readonly PlannedStack[],
  known: KnownAccounts & Pick<Prediction, "names" | "labelOf">,
): Prediction {
  const { live, names, labelOf } = known;
  const changes = collectChanges(stacks, known);
  const byAccount = groupBy(
    changes.filter(({ astraType }) => astraType),
    ({ account }) => account,
  );
  const accounts = new Map(
    [...new Set([...live.keys(), ...byAccount.keys()])].map((id) => [
      id,
      predictAccount(id, byAccount.get(id) ?? [], names, live.get(id)),
    ]),
  );
  const drafts = new Map([...accounts].map(([id, { draft }]) => [id, draft]));
  return {
    changes,
    accounts,
    names,
    labelOf,
    before: new Access(drafts, "before", names),
    after: new Access(drafts, "after", names),
  };
}

/** The account as it was read. Undefined if it was not. */
export const liveInventory = ({ accounts }: Prediction, account: string): Inventory | undefined =>
  accounts.get(account)?.objects?.inventory;

/** The user that a change is about, or whose token it is. */
export const userBehind = (change: Change, { before, after }: Prediction): Principal | undefined =>
  ["astra_user", "astra_token"].includes(change.astraType)
    ? (after.behind(change) ?? before.behind(change))
    : undefined;

/** The users and groups that the plan adds, or puts in the place of deleted ones. */
export const createdBy = ({ changes, after }: Prediction): Principal[] =>
  changes
    .filter(
      ({ astraType, action }) =>
        ["astra_user", "astra_group"].includes(astraType) && ["create", "replace"].includes(action),
    )
    .flatMap((change) => after.behind(change) ?? []);

/**
 * False if the plan switches a user, or LDAP, and they cannot log in on this side. Someone who can log in on neither side still
 * counts, so that a change of their roles shows.
 */
export function canLogIn(principal: Principal, side: Side, prediction: Prediction): boolean {
  const { account, id, key, isEnabled, isLdap } = principal;
  const other = prediction[side === "before" ? "after" : "before"];
  const isLockedOut = !isEnabled && (other.withId(account, id) ?? other.withKey(key))?.isEnabled === true;
  return !isLockedOut && !(isLdap && prediction[side].isLdapOn(account) === false && other.isLdapOn(account));
}

/** A change's stack, address and account, and for a token its user. */
export const placeOf = (
  change: Change,
  prediction: Prediction,
): Location & { account: string | null; user?: string } => ({
  ...change.stack.locate(change.resource),
  account: change.astraType ? prediction.labelOf(change.account) : null,
  user: change.astraType === "astra_token" ? userBehind(change, prediction)?.name : undefined,
});
