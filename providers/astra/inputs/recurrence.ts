// When a schedule runs. All times are UTC.
import { InputError, quote } from "./input-error";

export const GRANULARITIES = ["hourly", "daily", "weekly", "monthly", "custom"] as const;

const MINUTE_MS = 60_000;
const HOUR_MS = 60 * MINUTE_MS;
const DAY_MS = 24 * HOUR_MS;
const UNITS_MS: Record<string, number> = { MINUTELY: MINUTE_MS, HOURLY: HOUR_MS };

/** The last day that every month has. */
export const LAST_SAFE_DAY = 28;

interface Rule {
  /** Such as `20220101T000700Z`. */
  readonly start: string;
  readonly frequency: string;
  readonly interval: number;
}

/** NaN for a date that does not exist. `Date.parse` alone would take 30 February for 2 March. */
function timeOf(start: string): number {
  const iso = start.replace(/^(\d{4})(\d\d)(\d\d)T(\d\d)(\d\d)(\d\d)Z$/, "$1-$2-$3T$4:$5:$6.000Z");
  return iso !== start && new Date(iso).toJSON() === iso ? Date.parse(iso) : NaN;
}

/** Takes any case, order and spacing. Returns the rule, or what is wrong with it. */
function parseRule(text: string): Rule | string {
  if (text.includes("\\")) return "It holds a backslash where a real line end belongs";
  const lines = text
    .toUpperCase()
    .replace(/[ \t]+/g, "")
    .split(/[\r\n]+/)
    .filter(Boolean);
  const valueOf = (name: string): string | undefined =>
    lines.find((line) => line.startsWith(`${name}:`))?.slice(name.length + 1);
  const start = valueOf("DTSTART");
  const parts = valueOf("RRULE")?.split(";").filter(Boolean);
  if (start === undefined) return 'It has no line that starts with "DTSTART:"';
  if (parts === undefined) return 'It has no line that starts with "RRULE:"';
  if (lines.length > 2) return "It has more than those two lines";
  if (Number.isNaN(timeOf(start))) return `${quote(start)} is not a real date and time in UTC`;

  const fields = new Map<string, string>();
  for (const part of parts) {
    const [, name, value = ""] = /^(FREQ|INTERVAL)=(.*)$/.exec(part) ?? [];
    if (!name) return `Astra takes only FREQ and INTERVAL, not ${quote(part)}`;
    if (fields.has(name)) return `It has ${name} twice`;
    fields.set(name, value);
  }
  const frequency = fields.get("FREQ") ?? "";
  const interval = fields.get("INTERVAL") ?? "1";
  if (!(frequency in UNITS_MS)) return "FREQ must be MINUTELY or HOURLY";
  if (!/^0*[1-9]\d{0,5}$/.test(interval)) return "INTERVAL must be a whole number from 1 to 999999";
  return { start, frequency, interval: Number(interval) };
}

/** The one spelling that Astra is known to take. Text that is no rule only loses its outer white space. */
export function normaliseRule(text: string): string {
  const rule = parseRule(text);
  if (typeof rule === "string") return text.replaceAll("\r", "").trim();
  return `DTSTART:${rule.start}\nRRULE:FREQ=${rule.frequency};INTERVAL=${rule.interval}`;
}

export function checkRule(text: string): void {
  const rule = parseRule(text);
  if (typeof rule !== "string" && timeOf(rule.start) <= Date.now()) return;
  const cause = typeof rule === "string" ? rule : "Its start must be in the past";
  throw new InputError(
    "Invalid recurrence rule",
    `${quote(text)} is not a rule that Astra takes. ${cause}. Write it like "DTSTART:20220101T000700Z\\nRRULE:FREQ=MINUTELY;INTERVAL=30".`,
  );
}

/** The minutes between a rule's runs. NaN for text that is no rule. */
export const intervalOf = (text: string): number =>
  periodOf({ granularity: "custom", recurrence_rule: text }) / MINUTE_MS;

/** The minutes from midnight to a rule's start. NaN for text that is no rule. */
export function offsetOf(text: string): number {
  const rule = parseRule(text);
  return typeof rule === "string" ? NaN : Math.floor((timeOf(rule.start) % DAY_MS) / MINUTE_MS);
}

/** A rule with this interval. Without an offset, it keeps the start of the rule that it takes the place of. */
export function ruleEvery(minutes: number, offset: number | null, earlier = ""): string {
  const rule = parseRule(earlier);
  const keepsStart = typeof rule !== "string" && (offset ?? offsetOf(earlier)) === offsetOf(earlier);
  const start = keepsStart
    ? rule.start
    : new Date(Date.UTC(2022, 0, 1, 0, offset ?? 0)).toISOString().replace(/[-:]|\.000/g, "");
  const repeat = minutes % 60 === 0 ? `HOURLY;INTERVAL=${minutes / 60}` : `MINUTELY;INTERVAL=${minutes}`;
  return `DTSTART:${start}\nRRULE:FREQ=${repeat}`;
}

interface Timing {
  readonly granularity?: unknown;
  readonly day_of_month?: unknown;
  readonly recurrence_rule?: unknown;
}

/** The longest time between two runs. NaN if that cannot be told. */
export function periodOf({ granularity, day_of_month: day, recurrence_rule: text }: Timing): number {
  const rule = parseRule(typeof text === "string" ? text : "");
  const periods: Record<string, number> = {
    hourly: HOUR_MS,
    daily: DAY_MS,
    weekly: 7 * DAY_MS,
    // Some months lack the last days.
    monthly: (Number(day) > LAST_SAFE_DAY ? 62 : 31) * DAY_MS,
    custom: typeof rule === "string" ? NaN : rule.interval * (UNITS_MS[rule.frequency] ?? NaN),
  };
  return periods[String(granularity)] ?? NaN;
}
