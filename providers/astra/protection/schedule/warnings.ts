// What a plan says of a schedule that protects less than its author may think.
import type { Proposal } from "../../../plugin/definitions";
import type { Schema } from "../../../plugin/schema";
import type { PlanContext } from "../../core/session";
import { LAST_SAFE_DAY } from "../../inputs/recurrence";
import { count } from "../../text/wording";
import { RETENTIONS } from "./catalog";

export function warnOfWeakProtection(
  { prior, planned, changes }: Proposal<Schema>,
  { warn }: PlanContext,
): void {
  if (RETENTIONS.every(([name]) => planned[name] === 0) && RETENTIONS.some(([name]) => changes(name)))
    warn("This schedule keeps nothing", "Both retentions are 0. Set snapshot_retention or backup_retention.");

  for (const [name, { noun }] of RETENTIONS) {
    const before = prior?.[name];
    const after = planned[name];
    if (typeof before === "number" && typeof after === "number" && after < before)
      warn(
        `This schedule will keep ${count(after, noun)} instead of ${before}`,
        `Astra may erase its older ${noun}s once this is applied. To keep them, leave ${name} at ${before}.`,
        [name],
      );
  }

  const day = planned.day_of_month;
  if (typeof day === "number" && day > LAST_SAFE_DAY && changes("day_of_month"))
    warn(
      "This schedule skips some months",
      `Not every month has a day ${day}. To run every month, choose a day from 1 to ${LAST_SAFE_DAY}.`,
      ["day_of_month"],
    );
}
