import { count } from "../../../../providers/astra/text/wording";
import { line, own, type Line } from "../../terminal/line";
import { refusalRow } from "../../effects/refused";
import type { Report, Row } from "../../terminal/render";
import { describeField, describeGrant, describeObject } from "../../account/wording";
import { policyVerdict, policySection, type PolicyResult } from "../../policy/judge";
import type { Authored } from "./authors";
import type { Changed, Drifted } from "./changes";
import type { Undeployed } from "./undeployed";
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

const KEEP =
  "To keep a change, make it in your code, and deploy even if the plan is empty: drift compares Astra with the last deploy.";

const ADVICE = {
  undeployed: "Not deployed: run a deploy. If the last one failed, read its log.",
  refusals:
    "Refused: the code could not be planned. If only this machine lacks something, such as the value of a variable, supply it here. Otherwise no deploy passes until the code is corrected.",
  undone: `Changed or deleted: a deploy undoes these. ${KEEP}`,
  partlyUndone: `Changed or deleted: a deploy undoes these, except in a field under ignore_changes. Undo such a change in Astra. ${KEEP}`,
  notUndone:
    "Left by a deploy: where your code has the change already, deploy to bring the state up to date. Under ignore_changes, undo the change in Astra if you do not want it.",
  lockOut:
    "Took access away: someone may have locked a person out on purpose, and a deploy would let them back in. Ask why first. If it is meant to last, make the same change in your code.",
  unmanaged:
    'Not managed: a deploy leaves these as they are. To keep one, declare it and run "cdktf-astra adopt --imports FILE". To have a plan remove it, do the same, deploy, and then remove it from your code.',
};

const TOOK_ACCESS = own(" (took access away)");

const driftedLine = (item: Drifted): Line => [
  ...describeObject(item),
  ...(item.tookAccessAway ? TOOK_ACCESS : []),
];

/** The changed fields that a plan shows a deploy to leave. Undefined without a plan. */
function fieldsLeft(item: Changed, plan?: Undeployed): string[] | undefined {
  const rewritten = plan?.rewrites(item);
  return rewritten && item.fields.map(({ field }) => field).filter((it) => !rewritten.includes(it));
}

function changedRow(item: Changed, plan?: Undeployed): Row {
  const left = fieldsLeft(item, plan) ?? [];
  const stays = own(
    `a deploy leaves ${left.join(", ")} as it is: your code has that value, or has it under ignore_changes`,
  );
  return {
    line: driftedLine(item),
    details: [
      ...item.fields.map(describeField),
      ...authorLines("last changed", item),
      ...(left.length > 0 ? [stays] : []),
    ],
    risk: 2,
  };
}

function adviceFor({ changed, deleted, unmanaged }: Findings, plan?: Undeployed): string[] {
  const undone = [
    ...changed.filter((it) => fieldsLeft(it, plan)?.length !== it.fields.length),
    ...deleted.filter((it) => plan?.rewrites(it)?.length !== 0),
  ];
  const isAllUndone = changed.every((it) => fieldsLeft(it, plan)?.length === 0);
  return [
    undone.some((it) => it.tookAccessAway) && ADVICE.lockOut,
    plan?.refusals.length && ADVICE.refusals,
    plan?.changes.length && ADVICE.undeployed,
    undone.length > 0 && (isAllUndone ? ADVICE.undone : ADVICE.partlyUndone),
    undone.length < changed.length + deleted.length && ADVICE.notUndone,
    unmanaged.length > 0 && ADVICE.unmanaged,
  ].filter((it) => typeof it === "string");
}

export function driftReport(findings: Findings, strict = false, plan?: Undeployed): Report {
  const { drift, checked, changed, deleted, unmanaged, warnings, policy } = findings;
  const { changes: undeployed = [], refusals = [] } = plan ?? {};
  const counts = [
    ...(refusals.length > 0 ? [count(refusals.length, "refusal")] : []),
    ...(undeployed.length > 0 ? [`${undeployed.length} not deployed`] : []),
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
      { title: "The plan is refused", rows: refusals.map((it) => ({ ...refusalRow(it), risk: 9 })) },
      // They are in order of importance already.
      { title: "In the code, but not deployed", rows: undeployed.map(({ row }) => ({ ...row, risk: 4 })) },
      { title: "Changed outside Terraform", rows: changed.map((item) => changedRow(item, plan)) },
      {
        title: "Deleted outside Terraform",
        rows: deleted.map((item) => ({
          line: driftedLine(item),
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
        rows: adviceFor(findings, plan).map((it) => ({ line: own(it), risk: 6 })),
      },
    ],
  };
}
