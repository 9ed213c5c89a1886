// The attributes that say when a schedule runs.
import {
  defaulted,
  number,
  optional,
  required,
  string,
  type Config,
  type Values,
} from "../../../plugin/schema";
import { requireIfNeeded } from "../../../plugin/validate";
import type { Schedule } from "../../api/wire/apps";
import { orNull } from "../../core/attributes";
import { checkWholeNumber } from "../../inputs/checks";
import { checkRule, normaliseRule, GRANULARITIES } from "../../inputs/recurrence";

export const timing = {
  granularity: required(string, "How often it runs.", { oneOf: GRANULARITIES }),
  minute: defaulted(number, 0, "The minute of the hour. Not for `custom`.", {
    check: checkWholeNumber(0, 59),
  }),
  hour: optional(number, "The hour in UTC. Required for `daily`, `weekly` and `monthly`.", {
    check: checkWholeNumber(0, 23),
  }),
  day_of_week: optional(number, "Required for `weekly`. 0 and 7 are Sunday.", {
    check: checkWholeNumber(0, 7),
    equals: (left, right) => left % 7 === right % 7,
  }),
  day_of_month: optional(
    number,
    "Required for `monthly`. From 29 on, months that lack the day are skipped.",
    { check: checkWholeNumber(1, 31) },
  ),
  recurrence_rule: optional(
    string,
    "Required for `custom`: a `DTSTART` line, and an `RRULE` line that is `MINUTELY` or `HOURLY`.",
    {
      checkSent: checkRule,
      equals: (left, right) => normaliseRule(left) === normaliseRule(right),
    },
  ),
};

type Timing = Values<typeof timing>;

export const TIMING_NAMES = Object.keys(timing) as (keyof Timing)[];

const USES: Record<string, readonly (keyof Timing)[]> = {
  hourly: ["minute"],
  daily: ["minute", "hour"],
  weekly: ["minute", "hour", "day_of_week"],
  monthly: ["minute", "hour", "day_of_month"],
  custom: ["recurrence_rule"],
};

const uses = (granularity: string, name: keyof Timing): boolean => USES[granularity]?.includes(name) ?? true;

/** Astra would drop a value that the granularity does not use, without a word. */
export function validateTiming(config: Config<typeof timing>): void {
  const { granularity } = config;
  if (typeof granularity !== "string") return;
  const subject = `A schedule that is "${granularity}"`;
  // The minute has a default, and 0 is the same as none.
  for (const name of TIMING_NAMES.filter((it) => it !== "granularity" && (it !== "minute" || config.minute)))
    requireIfNeeded(config, name, uses(granularity, name), subject, "granularity");
}

export function timingToState(item: Schedule): Timing {
  const used = <T>(name: keyof Timing, value: T): T | null => (uses(item.granularity, name) ? value : null);
  return {
    granularity: item.granularity,
    minute: used("minute", item.minute) ?? 0,
    hour: used("hour", item.hour),
    day_of_week: used("day_of_week", item.dayOfWeek),
    day_of_month: used("day_of_month", item.dayOfMonth),
    recurrence_rule: used("recurrence_rule", orNull(item.recurrenceRule)),
  };
}

export function timingToWire(values: Timing): object {
  const used = (name: keyof Timing): string | undefined =>
    uses(values.granularity, name) && values[name] !== null ? normaliseRule(String(values[name])) : undefined;
  return {
    granularity: values.granularity,
    minute: used("minute"),
    hour: used("hour"),
    dayOfWeek: used("day_of_week"),
    dayOfMonth: used("day_of_month"),
    recurrenceRule: used("recurrence_rule"),
  };
}
