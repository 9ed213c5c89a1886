// Picks the schedules of an exported app that one call of `protect` can declare.
import { groupBy } from "../../../providers/astra/api/group-by";
import type { Fields } from "../engine/plan-json";
import { Block } from "./model";

/** In the order in which `protect` returns its schedules. */
const PERIODS = ["hourly", "daily", "weekly", "monthly"];
const WEEKDAYS = ["sunday", "monday", "tuesday", "wednesday", "thursday", "friday", "saturday"];

/** `protect` takes one schedule for each period. It sets no labels, and refuses a schedule that keeps nothing. */
const schedulesInPolicy = (schedules: readonly Block[]): Block[] =>
  PERIODS.flatMap(
    (period) =>
      schedules.find(
        ({ attributes: it }) =>
          it.granularity === period &&
          !it.labels &&
          (it.snapshot_retention ?? it.backup_retention) !== undefined,
      ) ?? [],
  );

export interface Policy {
  readonly app: Block;
  readonly schedules: readonly Block[];
  /** The one that stands last in the export. */
  readonly last?: Block;
}

/** The policy of each schedule that is in one. A look-up has no `protect`, so only an exported app gets a policy. */
export function policiesIn(blocks: readonly Block[]): Map<Block, Policy> {
  const policies = new Map<Block, Policy>();
  const schedules = blocks.filter(({ type }) => type === "astra_schedule");
  for (const [app, own] of groupBy(schedules, ({ attributes }) => attributes.app_id)) {
    if (!(app instanceof Block) || !app.importId) continue;
    const chosen = schedulesInPolicy(own);
    const policy = { app, schedules: chosen, last: own.findLast((it) => chosen.includes(it)) };
    for (const schedule of chosen) policies.set(schedule, policy);
  }
  return policies;
}

const twoDigits = (value: unknown): string => String(Number(value ?? 0)).padStart(2, "0");

/** A schedule's entry in the policy. Its `bucket` is still the attribute's value. */
export const policyEntry = (it: Fields): Fields => ({
  on: it.granularity === "weekly" ? WEEKDAYS[Number(it.day_of_week) % WEEKDAYS.length] : it.day_of_month,
  ...(it.granularity === "hourly"
    ? { minute: it.minute }
    : { at: `${twoDigits(it.hour)}:${twoDigits(it.minute)}` }),
  snapshots: it.snapshot_retention,
  backups: it.backup_retention,
  bucket: it.bucket_id,
  enabled: it.enabled,
});
