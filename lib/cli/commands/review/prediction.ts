// What the accounts will look like after a plan, and what a policy makes of that.
import { failureOf } from "../../account/accounts";
import { managersOf } from "../../account/project-accounts";
import { isComplete } from "../../terraform/completeness";
import type { PlannedStack } from "../../terraform/planned-stack";
import type { Selection } from "../../terraform/selection";
import { pullOtherStates } from "../../terraform/state";
import type { BeforeAndAfter } from "../../plan/before-and-after";
import { liveObjects } from "../../view/objects";
import { judge, type PolicyResult } from "../../policy/judge";
import type { Rules } from "../../policy/load";
import { hideSensitive } from "../../view/sensitive";
import { gapsIn, PARTS, unreadView, viewOf, type View } from "../../view/view";
import { viewAfter } from "./after/view-after";

export interface Prediction {
  /** `null` if it was not asked for, or the account could not be read. */
  readonly after: View | null;
  readonly policy: PolicyResult | null;
}

export interface PredictionSources {
  readonly stacks: readonly PlannedStack[];
  /** Given if the project's other states are to be read. */
  readonly selection?: Selection;
  readonly withTokens: boolean;
  readonly rules?: Rules;
  /** Why the accounts could not be read. */
  readonly failure?: string;
}

interface Views {
  /** Only a policy needs this. */
  readonly before?: View;
  readonly after: View;
}

async function readViews(
  beforeAndAfter: BeforeAndAfter,
  { stacks, selection, withTokens, rules }: PredictionSources,
): Promise<Views> {
  const { accounts } = beforeAndAfter;
  if (accounts.all.length === 0) await accounts.readDefault();
  await accounts.readBelow(true);
  const live = await liveObjects(accounts, withTokens);
  const managers = managersOf(
    stacks,
    selection ? await pullOtherStates(accounts.context, selection) : new Map(),
  );
  const after = viewAfter(live, managers, beforeAndAfter);
  const partial = stacks.every(isComplete) ? [] : gapsIn(PARTS, "The plan is not complete.");
  return { before: rules && viewOf(live, managers), after: { ...after, gaps: [...partial, ...after.gaps] } };
}

export async function predict(
  beforeAndAfter: BeforeAndAfter,
  sources: PredictionSources,
): Promise<Prediction> {
  const { rules, stacks } = sources;
  let views: Views | undefined;
  const failure =
    sources.failure ??
    (await failureOf(readViews(beforeAndAfter, sources).then((read) => void (views = read))));
  const policy = rules ? judge(rules, views?.after ?? unreadView(failure ?? ""), views?.before) : null;
  return hideSensitive({ after: views?.after ?? null, policy }, stacks);
}
