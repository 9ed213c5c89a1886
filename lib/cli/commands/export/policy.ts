// Picks the schedules of an exported app that one call of `protect` can declare.
import type { Fields } from "../../terraform/plan-json";
import type { Block } from "./model";
import { referenceProp } from "./props";

const PERIODS = ["hourly", "daily", "weekly", "monthly"];
const WEEKDAYS = ["sunday", "monday", "tuesday", "wednesday", "thursday", "friday", "saturday"];

/** `protect` takes one schedule for each period. It sets no labels, and refuses a schedule that keeps nothing. */
export const schedulesInPolicy = (children: readonly Block[]): Block[] =>
  PERIODS.flatMap(
    (period) =>
      children.find(
        ({ attributes: it }) =>
          it.granularity === period &&
          !it.labels &&
          (it.snapshot_retention ?? it.backup_retention) !== undefined,
      ) ?? [],
  );

const twoDigits = (value: unknown): string => String(Number(value ?? 0)).padStart(2, "0");

const policyEntry = (it: Fields): Fields => ({
  on: it.granularity === "weekly" ? WEEKDAYS[Number(it.day_of_week) % WEEKDAYS.length] : it.day_of_month,
  ...(it.granularity === "hourly"
    ? { minute: it.minute }
    : { at: `${twoDigits(it.hour)}:${twoDigits(it.minute)}` }),
  snapshots: it.snapshot_retention,
  backups: it.backup_retention,
  bucket: referenceProp(it.bucket_id),
  enabled: it.enabled,
});

/** The argument of `protect` that declares these schedules. */
export const policyOf = (schedules: readonly Block[]): Fields =>
  Object.fromEntries(
    schedules.map(({ attributes }) => [String(attributes.granularity), policyEntry(attributes)]),
  );
