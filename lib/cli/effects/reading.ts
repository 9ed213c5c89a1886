// Reads as much of the accounts and the project's states as a review needs.
import { BACKUPS, SCHEDULES } from "../../../providers/astra/api/wire/apps";
import { failureOf, type Accounts } from "../account/accounts";
import { actionOf, isManagedAstra } from "../terraform/plan-json";
import type { PlannedStack } from "../terraform/planned-stack";
import type { Selection } from "../terraform/selection";
import { NO_OTHER_STATES, pullOtherStates, type OtherStates } from "../terraform/state";
import { liveObjects, type AccountObjects } from "../view/objects";

/** What was planned. A plan file comes without a selection. */
export interface Planned {
  readonly stacks: readonly PlannedStack[];
  readonly selection?: Selection;
  readonly wholeProject: boolean;
}

export interface Reading {
  readonly live: readonly AccountObjects[];
  readonly otherStates: OtherStates;
  /** Why the accounts could not be read. */
  readonly failure?: string;
  /** Why they could not be read as far as a view needs. */
  readonly viewFailure?: string;
}

export async function readForReview(
  accounts: Accounts,
  { stacks, selection, wholeProject }: Planned,
  { wantsView, withTokens }: { wantsView: boolean; withTokens: boolean },
): Promise<Reading> {
  const changes = stacks.flatMap(({ plan }) =>
    plan.resource_changes.filter((it) => isManagedAstra(it) && actionOf(it) !== "no-op"),
  );
  // Any app may have backups in a bucket, also one that no stack holds.
  const changesBucket = changes.some(
    (it) => it.type === "astra_bucket" && ["update", "delete"].includes(actionOf(it)),
  );
  async function readForGates(): Promise<void> {
    if (changes.length === 0 && !wholeProject && !wantsView) return;
    await accounts.read();
    await accounts.readBelow(wantsView);
    if (changesBucket) await accounts.readBelow(true, [SCHEDULES, BACKUPS]);
  }
  let live: AccountObjects[] | undefined;
  let otherStates = NO_OTHER_STATES;
  async function readForView(): Promise<void> {
    if (accounts.all.length === 0) await accounts.readDefault().then(() => accounts.readBelow(true));
    live = await liveObjects(accounts, withTokens);
    if (selection) otherStates = await pullOtherStates(accounts.context, selection);
  }
  const failure = await failureOf(readForGates());
  const viewFailure = failure ?? (wantsView ? await failureOf(readForView()) : undefined);
  return { live: live ?? (await liveObjects(accounts, false)), otherStates, failure, viewFailure };
}
