// When a schedule runs. All times are UTC.
import { InputError, quote } from "./input-error";

export const GRANULARITIES = ["hourly", "daily", "weekly", "monthly", "custom"] as const;

const RULE =
  /^DTSTART:(\d{4})(\d\d)(\d\d)T(\d\d)(\d\d)(\d\d)Z\nRRULE:FREQ=(MINUTELY|HOURLY);INTERVAL=([1-9]\d{0,5})$/;
const [MINUTE_MS, HOUR_MS, DAY_MS] = [60_000, 3_600_000, 86_400_000];

/** A heredoc adds a line end, and Windows a carriage return. */
export const cleanRule = (rule: string): string => rule.replaceAll("\r", "").trim();

export function checkRule(rule: string): void {
  const [, year, month, day, hour, minute, second] = RULE.exec(cleanRule(rule)) ?? [];
  if (Date.parse(`${[year, month, day].join("-")}T${[hour, minute, second].join(":")}Z`) <= Date.now())
    return;
  throw new InputError(
    "Invalid recurrence rule",
    `${quote(rule)} is not a rule that Astra takes. Write it like "DTSTART:20220101T000700Z\\nRRULE:FREQ=MINUTELY;INTERVAL=30", with a start in the past, and MINUTELY or HOURLY.`,
  );
}

interface Timing {
  readonly granularity?: unknown;
  readonly day_of_month?: unknown;
  readonly recurrence_rule?: unknown;
}

/** The longest time between two runs. NaN if that cannot be told. */
export function periodOf({ granularity, day_of_month: day, recurrence_rule: rule }: Timing): number {
  const [unit, interval] = RULE.exec(cleanRule(typeof rule === "string" ? rule : ""))?.slice(7) ?? [];
  const periods: Record<string, number> = {
    hourly: HOUR_MS,
    daily: DAY_MS,
    weekly: 7 * DAY_MS,
    // Some months lack the last days.
    monthly: (Number(day) > 28 ? 62 : 31) * DAY_MS,
    custom: Number(interval) * (unit === "HOURLY" ? HOUR_MS : MINUTE_MS),
  };
  return periods[String(granularity)] ?? NaN;
}
