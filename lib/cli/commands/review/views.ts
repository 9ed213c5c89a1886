// The view of the accounts after a plan, and what a policy makes of it.
import { managersOf } from "../../account/project-accounts";
import { judge, type PolicyResult } from "../../policy/judge";
import type { Rules } from "../../policy/load";
import type { Prediction } from "../../predict/prediction";
import { viewAfter } from "../../predict/view-after";
import { isComplete } from "../../terraform/completeness";
import type { PlannedStack } from "../../terraform/planned-stack";
import { gapsIn } from "../../view/gaps";
import { PARTS } from "../../view/sources";
import { unreadView, viewOf, type View } from "../../view/view";
import type { Reading } from "../../effects/reading";

export interface Judged {
  /** `null` if it was not asked for, or the account could not be read. */
  readonly after: View | null;
  readonly policy: PolicyResult | null;
}

export function judgeViews(
  stacks: readonly PlannedStack[],
  prediction: Prediction,
  { live, otherStates, viewFailure }: Reading,
  rules?: Rules,
): Judged {
  if (viewFailure !== undefined)
    return { after: null, policy: rules ? judge(rules, unreadView(viewFailure)) : null };
  const managers = managersOf(stacks, otherStates);
  const view = viewAfter(prediction, managers);
  const partial = stacks.every(isComplete) ? [] : gapsIn(PARTS, "The plan is not complete.");
  const after = { ...view, gaps: [...partial, ...view.gaps] };
  return { after, policy: rules ? judge(rules, after, viewOf(live, managers)) : null };
}
