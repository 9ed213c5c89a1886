import { count } from "../../../../providers/astra/text/wording";
import { line, own, type Line } from "../../terminal/line";
import type { Report } from "../../terminal/render";
import { describeField, describeGrant, describeObject } from "../../account/wording";
import { policyVerdict, policySection, type PolicyResult } from "../../policy/judge";
import type { Authored } from "./authors";
import type { Changed, Drifted } from "./changes";
import { privilegeOf, type Unmanaged } from "./unmanaged";
import type { Warning } from "./warnings";

export interface Findings {
  readonly drift: boolean;
  /** How many Astra objects the stacks' state holds. */
  readonly checked: number;
  readonly changed: readonly Changed[];
  readonly deleted: readonly Drifted[];
  readonly unmanaged: readonly Unmanaged[];
  readonly warnings: readonly Warning[];
  readonly policy: PolicyResult | null;
}

/** Such as "created on 2026-03-01T10:00:00Z by jo@example.com", as far as it is known. */
const authorLines = (verb: string, { at, by }: Authored): Line[] =>
  at || by ? [line`${own(verb)}${at ? own(` on ${at}`) : []}${by ? line` by ${by}` : []}`] : [];

function unmanagedLine(item: Unmanaged): Line {
  if (item.role === null)
    return item.kind === "user" ? line`${describeObject(item)}: no access` : describeObject(item);
  return line`${describeObject(item)}: ${item.scope ? describeGrant({ role: item.role, scope: item.scope }) : line`${item.role}`}`;
}

const ADVICE =
  "A deploy undoes these changes. To keep one, change your code to match, and deploy even if the plan is empty: drift compares Astra with the last deploy, not with the code.";

export function driftReport(
  { drift, checked, changed, deleted, unmanaged, warnings, policy }: Findings,
  strict = false,
): Report {
  const counts = [
    `${changed.length} changed`,
    `${deleted.length} deleted`,
    ...(unmanaged.length > 0 ? [`${unmanaged.length} unmanaged`] : []),
    ...(strict && warnings.length > 0 ? [count(warnings.length, "warning")] : []),
  ];
  const calm = checked > 0 ? "No drift." : "Nothing could be compared.";
  return {
    title: "Astra drift",
    summary: `${drift ? `Drift: ${counts.join(", ")}.` : calm} Checked ${count(checked, "managed object")}.`,
    verdict: policy ? policyVerdict(policy, "The account") : undefined,
    sections: [
      policySection(policy, 10),
      {
        title: "Changed outside Terraform",
        rows: changed.map((item) => ({
          line: describeObject(item),
          details: [...item.fields.map(describeField), ...authorLines("last changed", item)],
          risk: 2,
        })),
      },
      {
        title: "Deleted outside Terraform",
        rows: deleted.map((item) => ({
          line: describeObject(item),
          details: authorLines("deleted", item),
          risk: 1,
        })),
      },
      {
        title: "Not managed by any stack",
        rows: unmanaged.map((item) => ({
          line: unmanagedLine(item),
          details: authorLines("created", item),
          risk: privilegeOf(item),
        })),
      },
      {
        title: "Warnings",
        rows: warnings.map((item) => ({
          line: line`${describeObject(item)} ${own(item.problem)}`,
          details: item.stacks?.map((it) => line`${it}`),
          risk: 5,
        })),
      },
      {
        title: "What to do",
        rows: changed.length + deleted.length > 0 ? [{ line: own(ADVICE), risk: 6 }] : [],
      },
    ],
  };
}
