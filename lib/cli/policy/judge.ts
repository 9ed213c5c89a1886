// Judges a view by a user's rules, and words the result.
import { groupBy } from "../../../providers/astra/api/group-by";
import { count } from "../../../providers/astra/text/wording";
import { line, own, type Line } from "../terminal/line";
import type { Section } from "../terminal/render";
import type { Rules } from "./load";
import { runRule } from "./run-rule";
import { PARTS, type Part } from "../view/sources";
import type { View } from "../view/view";

export interface RuleResult {
  readonly name: string;
  readonly passed: boolean;
  /** Those that fail the rule. For a plan, only those that it adds. */
  readonly offenders: readonly string[];
  /** For a plan: the offenders that were there before it, and stay. */
  readonly existing: readonly string[];
  /** Why the rule could not be decided. That fails it too. */
  readonly undecided: readonly string[];
  /** For each part of the view that the rule read: how many rows that part has. */
  readonly read: Partial<Record<Part, number>>;
}

export interface PolicyResult {
  readonly passed: boolean;
  readonly rules: readonly RuleResult[];
}

/** With `before`, only the offenders that `view` adds fail a rule. */
export function judge(policy: Rules, view: View, before?: View): PolicyResult {
  const rules = [...policy].map(([name, rule]): RuleResult => {
    const outcome = runRule(name, rule, view);
    if (outcome.error) throw new Error(outcome.error);
    // A rule that fails on the account as it is now, perhaps for want of what the plan adds, excuses nobody.
    const earlier = before ? runRule(name, rule, before).offenders : [];
    // A rule may give two offenders one name, so a name that comes once more than before is a new offender.
    const excuses = groupBy(earlier, (it) => it);
    const offenders: string[] = [];
    const existing: string[] = [];
    for (const it of outcome.offenders)
      (excuses.get(it)?.pop() === undefined ? offenders : existing).push(it);
    const undecided = [...new Set(outcome.gaps.map(({ reason }) => reason))];
    const read = Object.fromEntries(
      PARTS.filter((it) => outcome.read.has(it)).map((it) => [it, view[it].length]),
    );
    return {
      name,
      passed: offenders.length + undecided.length === 0,
      offenders,
      existing,
      undecided,
      read,
    };
  });
  return { passed: rules.every(({ passed }) => passed), rules };
}

export function policyVerdict({ passed, rules }: PolicyResult, subject: string): string {
  if (passed) return `${subject} passes the policy.`;
  return `${subject} fails ${count(rules.filter((it) => !it.passed).length, "rule")} of the policy.`;
}

function readLine(read: RuleResult["read"]): Line {
  const parts = Object.entries(read).map(([part, rows]) => `${count(rows, "row")} of ${part}`);
  return own(`read ${parts.join(", ") || "nothing"}`);
}

/** A failed rule gets `risk`, which decides what a long comment keeps. `withRead` also says how much each rule read. */
export const policySection = (result: PolicyResult | null, risk: number, withRead = false): Section => ({
  title: "Policy",
  rows: (result?.rules ?? []).map(({ name, passed, offenders, existing, undecided, read }) => ({
    line: line`${own(passed ? "passes" : offenders.length > 0 ? "fails" : "cannot be decided")}: ${name}`,
    details: [
      ...(withRead ? [readLine(read)] : []),
      ...offenders.map((it) => line`${it}`),
      ...undecided.map((it) => line`not known: ${it}`),
      ...existing.map((it) => line`${it} (already so before this plan)`),
    ],
    risk: passed ? risk / 2 : risk,
  })),
});
