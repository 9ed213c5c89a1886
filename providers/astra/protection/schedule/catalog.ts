// How reports and the export treat a schedule.
import type { Schema } from "../../../plugin/schema";
import type { Fields } from "../../../plugin/values";
import { APPS, BACKUPS, SCHEDULES, SNAPSHOTS, takenAt, type Copy, type Schedule } from "../../api/wire/apps";
import type { Declaration, Problem } from "../../core/catalog/entry";
import type { Inventory } from "../../core/catalog/inventory";
import { LAST_SAFE_DAY, periodOf } from "../../inputs/recurrence";
import { count } from "../../text/wording";
import { isDestinationIn } from "../app/destinations";
import { isOverdue } from "../overdue";
import { bucketProblem } from "./buckets";
import { TIMING_NAMES, timingToState } from "./timing";

export const RETENTIONS = [
  ["backup_retention", BACKUPS],
  ["snapshot_retention", SNAPSHOTS],
] as const;

const LEAST_GRACE_MS = 3_600_000;

/** By the app's slowest schedule, so that a quicker new one has time for its first run. `last` is 0 without a good backup. */
function isBackupOverdue(appId: string, last: number, inventory: Inventory): boolean {
  // A standby takes no backups until a failover gives it schedules.
  if (!last && isDestinationIn(inventory, appId)) return false;
  const periods = inventory
    .where(SCHEDULES, "appID", appId)
    .flatMap((it) => (it.enabled && it.backupRetention ? periodOf(timingToState(it)) : []));
  const since = last || (inventory.get(APPS, appId)?.metadata.creationTimestamp ?? NaN);
  return isOverdue(since, Math.max(...periods), LEAST_GRACE_MS);
}

export function overdueProblem(schedule: Schedule, inventory: Inventory): Problem {
  if (!schedule.enabled) return undefined;
  const period = periodOf(timingToState(schedule));
  const retentions = {
    backup_retention: schedule.backupRetention,
    snapshot_retention: schedule.snapshotRetention,
  };
  for (const [name, kind] of RETENTIONS) {
    if (!retentions[name] || inventory.unread.has(kind)) continue;
    const good = inventory.where(kind, "appID", schedule.appID).filter(({ state }) => state === "completed");
    const latestOf = (copies: readonly Copy[]): number =>
      Math.max(0, ...copies.map((it) => takenAt(it, kind) || 0));
    const own = latestOf(good.filter(({ scheduleID }) => scheduleID === schedule.id));
    // An edit may have shortened the period, so snapshots get a whole period after it. But neither an edit nor a new schedule
    // may hide that there is no recent backup. Only a new app may wait for its first.
    const { creationTimestamp: created, modificationTimestamp: edited } = schedule.metadata;
    const ofSchedule = Math.max(own, (kind === SNAPSHOTS && edited) || created || 0) || NaN;
    const isAppLate = kind === BACKUPS && isBackupOverdue(schedule.appID, latestOf(good), inventory);
    if (!isAppLate && !isOverdue(ofSchedule, period, LEAST_GRACE_MS)) continue;
    const last = isAppLate ? latestOf(good) : own;
    const fact = last
      ? `the last good one is from ${new Date(last).toISOString().slice(0, 16)}Z`
      : "it has no good one";
    return `is overdue for a ${kind.noun}: ${fact}`;
  }
  return undefined;
}

function problemOf(values: Fields, inventory?: Inventory): Problem[] {
  const schedule = inventory?.get(SCHEDULES, String(values.id));
  return schedule && inventory
    ? [bucketProblem(schedule, inventory), overdueProblem(schedule, inventory)]
    : [];
}

/** From the 29th on, each later day is missing from more months. A day that is not known yet may be any. */
const skipsMoreMonths = (before: Fields, after: Fields): boolean =>
  after.granularity === "monthly" &&
  !(Number(after.day_of_month) <= Math.max(Number(before.day_of_month), LAST_SAFE_DAY));

/** Running more often with the same retention keeps a shorter history, so any other period is weaker in one way. */
const weakens = (before: Fields, after: Fields): boolean =>
  before.enabled !== false &&
  (after.enabled !== true ||
    RETENTIONS.some(([name]) => !(Number(after[name] ?? NaN) >= Number(before[name]))) ||
    skipsMoreMonths(before, after) ||
    periodOf({ ...after, day_of_month: 1 }) !== periodOf({ ...before, day_of_month: 1 }));

export const scheduleDeclaration = {
  namedBy: ["app_id"],
  qualifiedBy: "granularity",
  references: { app_id: "astra_app", bucket_id: "astra_bucket" },
  // A failover copies an app's schedules to its destination.
  astrasOwn: ({ replicate, appID }, inventory) => replicate || isDestinationIn(inventory, appID),
  meanings: {
    trust: ["bucket_id"],
    neutral: ["app_id", ...TIMING_NAMES, "snapshot_retention", "backup_retention", "enabled"],
    weakens,
  },
  unmanaged: "warning",
  problemOf,
  export: {
    importId: ({ appID, id }) => `${appID}/${id}`,
    compare: (left, right) => left.name.localeCompare(right.name, "en"),
    noteOnOwn: (amount) => `Left out ${count(amount, "schedule")} that replication keeps.`,
  },
} as const satisfies Declaration<Schema, Schedule>;
