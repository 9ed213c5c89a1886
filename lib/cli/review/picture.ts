import type { Accounts } from "../account/accounts";
import type { Names } from "../account/names";
import type { Location } from "../engine/planned-stack";
import type { Change } from "../plan/changes";
import type { Grant } from "../plan/grants";
import type { Principals } from "../plan/principals";

/** All that is known of both sides of a plan. */
export interface Picture {
  readonly changes: readonly Change[];
  readonly accounts: Accounts;
  readonly names: Names;
  readonly principals: Principals;
  readonly before: readonly Grant[];
  readonly after: readonly Grant[];
}

/** A change's stack, address and account, and for a token its user. */
export function placeOf(
  change: Change,
  { accounts, principals }: Picture,
): Location & { account: string | null; user?: string } {
  const user = change.astraType === "astra_token" ? principals.userBehind(change)?.name : undefined;
  return {
    ...change.stack.locate(change.resource),
    account: change.astraType ? accounts.labelOf(change.account) : null,
    user,
  };
}
