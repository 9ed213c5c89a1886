import { count } from "../../../providers/astra/inputs/wording";
import { line, own, type Line } from "../report/line";
import type { Report } from "../report/render";
import { describeGrant, describeObject } from "../report/wording";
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
}

function valueLine(value: unknown): Line {
  if (value === null) return own("unset");
  if (Array.isArray(value)) return value.length > 0 ? line`${value.join(", ")}` : own("nothing");
  return line`${typeof value === "string" ? value : JSON.stringify(value)}`;
}

function unmanagedLine(item: Unmanaged): Line {
  if (item.role === null)
    return item.kind === "user" ? line`${describeObject(item)}: no access` : describeObject(item);
  return line`${describeObject(item)}: ${item.scope ? describeGrant({ role: item.role, scope: item.scope }) : line`${item.role}`}`;
}

export function driftReport({ drift, checked, changed, deleted, unmanaged, warnings }: Findings): Report {
  const counts = [
    `${changed.length} changed`,
    `${deleted.length} deleted`,
    ...(unmanaged.length > 0 ? [`${unmanaged.length} unmanaged`] : []),
  ];
  return {
    title: "Astra drift",
    summary: `${drift ? `Drift: ${counts.join(", ")}.` : "No drift."} Checked ${count(checked, "managed object")}.`,
    sections: [
      {
        title: "Changed outside Terraform",
        rows: changed.map((item) => ({
          line: describeObject(item),
          details: item.fields.map(
            ({ field, was, is }) => line`${own(field)}: was ${valueLine(was)}, is ${valueLine(is)}`,
          ),
          risk: 2,
        })),
      },
      {
        title: "Deleted outside Terraform",
        rows: deleted.map((item) => ({ line: describeObject(item), risk: 1 })),
      },
      {
        title: "Not managed by any stack",
        rows: unmanaged.map((item) => ({ line: unmanagedLine(item), risk: privilegeOf(item) })),
      },
      {
        title: "Warnings",
        rows: warnings.map((item) => ({ line: line`${describeObject(item)} ${own(item.problem)}`, risk: 5 })),
      },
    ],
  };
}
