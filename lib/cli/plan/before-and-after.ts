import type { Accounts } from "../account/accounts";
import { Names } from "../account/names";
import type { Location, PlannedStack } from "../terraform/planned-stack";
import { collectChanges, type Change } from "./changes";
import { grantsOn, type Grant } from "./grants";
import { Principals } from "./principals";

/** All that is known of both sides of a plan. */
export interface BeforeAndAfter {
  readonly changes: readonly Change[];
  readonly accounts: Accounts;
  readonly names: Names;
  readonly principals: Principals;
  readonly before: readonly Grant[];
  readonly after: readonly Grant[];
}

export function beforeAndAfterOf(stacks: readonly PlannedStack[], accounts: Accounts): BeforeAndAfter {
  const names = new Names(stacks, accounts.inventories);
  const changes = collectChanges(stacks, accounts);
  const principals = new Principals(changes, accounts, names);
  const before = grantsOn("before", changes, principals, accounts, names);
  const after = grantsOn("after", changes, principals, accounts, names);
  return { changes, accounts, names, principals, before, after };
}

/** A change's stack, address and account, and for a token its user. */
export function placeOf(
  change: Change,
  { accounts, principals }: BeforeAndAfter,
): Location & { account: string | null; user?: string } {
  const user = change.astraType === "astra_token" ? principals.userBehind(change)?.name : undefined;
  return {
    ...change.stack.locate(change.resource),
    account: change.astraType ? accounts.labelOf(change.account) : null,
    user,
  };
}
