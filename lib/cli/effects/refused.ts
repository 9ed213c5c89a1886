// The report on a plan that could not be made.
import { count } from "../../../providers/astra/text/wording";
import type { Refusal } from "../terraform/refusals";
import { line } from "../terminal/line";
import type { Report, Row } from "../terminal/render";

export function refusalRow({ summary, detail, stack, address, path }: Refusal): Row {
  const where = path ?? [stack, address].filter(Boolean).join(": ");
  const lines = detail.split("\n").filter((it) => it.trim() !== "");
  return {
    line: line`${summary}${where ? line` (${where})` : []}`,
    details: lines.map((it) => line`${it}`),
    risk: 0,
  };
}

export const refusedReport = (refusals: readonly Refusal[]): Report => ({
  title: "Astra plan review",
  summary: `${count(refusals.length, "refusal")}. The plan's other changes were not reviewed.`,
  verdict: "The plan was refused, and cannot be applied.",
  sections: [{ title: "Refusals", rows: refusals.map(refusalRow) }],
});
