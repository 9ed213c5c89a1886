// Turns a policy in plain words into schedules.
import { Fn, Token } from "cdktf";
import type { Construct } from "constructs";
import { quote } from "../../../providers/astra/inputs/input-error";
import type { Flag } from "../base/attributes";
import { checkProps, flag, ifUnset, number, objectOf, reference, text, type PropTypes } from "../base/props";
import { inherit, type Inherited, type IBucket, type Reference } from "../base/references";
import { defined } from "../base/strict";
import { fail } from "../base/validation";
import { retention, Schedule, type ScheduleProps } from "./schedule";

const WEEKDAYS = ["sunday", "monday", "tuesday", "wednesday", "thursday", "friday", "saturday"] as const;

export interface Retention {
  /** How many snapshots to keep. @default 0 */
  readonly snapshots?: number;
  /** How many backups to keep. @default 0, which takes none */
  readonly backups?: number;
  /** Where the backups go. @default Astra picks */
  readonly bucket?: IBucket;
  /** Whether it runs. @default true */
  readonly enabled?: Flag;
}

export interface TimedRetention extends Retention {
  /** The time in UTC, such as `"02:00"`. @default "00:00" */
  readonly at?: string;
}

export interface ProtectionPolicy {
  /** `minute` defaults to 0. @default none */
  readonly hourly?: Retention & { readonly minute?: number };
  /** A schedule that runs once a day. @default none */
  readonly daily?: TimedRetention;
  /** `on` defaults to Sunday. @default none */
  readonly weekly?: TimedRetention & { readonly on?: (typeof WEEKDAYS)[number] };
  /** `on` is the day of the month, and defaults to 1. @default none */
  readonly monthly?: TimedRetention & { readonly on?: number };
}

const RETENTION: PropTypes<Retention> = {
  snapshots: retention,
  backups: retention,
  bucket: reference("bucket"),
  enabled: flag,
};
const NONE = "adds no such schedule";

const PROP_TYPES: PropTypes<ProtectionPolicy> = {
  hourly: ifUnset(objectOf({ ...RETENTION, minute: number }), NONE),
  daily: ifUnset(objectOf({ ...RETENTION, at: text }), NONE),
  weekly: ifUnset(objectOf({ ...RETENTION, at: text, on: text }), NONE),
  monthly: ifUnset(objectOf({ ...RETENTION, at: text, on: number }), NONE),
};

const TIME = "^([01]?[0-9]|2[0-3]):([0-5][0-9])$";

function timeOf(app: Construct, { at = "00:00" }: TimedRetention): Partial<ScheduleProps> {
  const part = (index: number): number => Fn.tonumber(Fn.element(Fn.regex(TIME, at), index));
  if (Token.isUnresolved(at)) return { hour: part(0), minute: part(1) };
  const [, hour, minute] =
    new RegExp(TIME).exec(at) ?? fail(app, `at: ${quote(at)} is not a time. Write it like "02:00", in UTC.`);
  return { hour: Number(hour), minute: Number(minute) };
}

function weekdayOf(app: Construct, day: string): number {
  if (Token.isUnresolved(day)) return Token.asNumber(Fn.index([...WEEKDAYS], Fn.lower(day)));
  const index = WEEKDAYS.findIndex((it) => new RegExp(`^${it}$`, "i").test(day));
  return index >= 0
    ? index
    : fail(app, `on: ${quote(day)} is not a day. Use one of: ${WEEKDAYS.join(", ")}.`);
}

/** Each schedule's id is its granularity, so a new time or retention changes it in place. */
export function schedulesFor(app: Construct & Inherited & Reference, policy: ProtectionPolicy): Schedule[] {
  checkProps(app, policy, PROP_TYPES, "protect");
  const { hourly, daily, weekly, monthly } = policy;
  const timings = {
    hourly: hourly && { minute: hourly.minute },
    daily: daily && timeOf(app, daily),
    weekly: weekly && { ...timeOf(app, weekly), dayOfWeek: weekdayOf(app, weekly.on ?? "sunday") },
    monthly: monthly && { ...timeOf(app, monthly), dayOfMonth: monthly.on ?? 1 },
  };
  const periods = (Object.keys(timings) as (keyof ProtectionPolicy)[]).filter((it) => policy[it]);
  if (periods.length === 0) fail(app, "protect adds nothing. Give hourly, daily, weekly or monthly.");
  return periods.map((granularity) => {
    const {
      snapshots: snapshotRetention,
      backups: backupRetention,
      bucket,
      enabled,
    }: Retention = policy[granularity] ?? {};
    if (snapshotRetention === undefined && backupRetention === undefined)
      fail(app, `protect.${granularity} keeps nothing. Give snapshots or backups.`);
    if (app.node.tryFindChild(granularity))
      fail(app, `It has a ${granularity} schedule already. For a second one, use new Schedule.`);
    const own = defined({ ...timings[granularity], snapshotRetention, backupRetention, bucket, enabled });
    return new Schedule(app, granularity, { ...inherit(app), app, granularity, ...own });
  });
}
