// Reads a calendar day in any spelling that cannot be misread.
import { dayOf } from "../../text/wording";
import { quote } from "../input-error";

const MONTHS = "january february march april may june july august september october november december".split(
  " ",
);

function dayFrom(year: string, month: string, day: string): string[] {
  const named = month.length >= 3 ? MONTHS.findIndex((it) => it.startsWith(month)) + 1 : 0;
  const text = `${year}-${String(named || month).padStart(2, "0")}-${day.padStart(2, "0")}`;
  const time = /^\d{4}-\d\d-\d\d$/.test(text) ? Date.parse(text) : NaN;
  // Date takes 30 February for a day in March.
  return !Number.isNaN(time) && dayOf(time) === text ? [text] : [];
}

/** Each day that the text may mean. A year of two digits could be the day or the month, so it gives none. */
function readingsOf(date: string): string[] {
  const spaced = date
    .replace(/^(mon|tue|wed|thu|fri|sat|sun)[a-z]*/, "")
    .replace(/^(20\d\d)(\d\d)(\d\d)$/, "$1 $2 $3")
    .replace(/(?<=\d)(st|nd|rd|th)\b/, "");
  const [first = "", second = "", third = "", ...rest] = spaced.split(/[\s,./年月日-]+/).filter(Boolean);
  if (rest.length > 0) return [];
  const readings = [
    dayFrom(first, second, third),
    dayFrom(third, second, first),
    dayFrom(third, first, second),
  ];
  return [...new Set(readings.flat())];
}

const TIME = /[t ](\d\d?):(\d\d)(?::\d\d(?:\.\d+)?)? ?(?:[ap]m|z|utc|([+-])(\d\d?):?(\d\d)?)?$/;
const MINUTES_IN_DAY = 24 * 60;

/** Returns a day such as `2027-03-31`. A time of day is dropped, as YAML and spreadsheets add one. */
export function readDay(text: string): string {
  const plain = text.toLowerCase().replace(/\s+/g, " ");
  const [, hour = 0, minute = 0, sign, zoneHours = 0, zoneMinutes = 0] = TIME.exec(plain) ?? [];
  const [day, other] = readingsOf(plain.replace(TIME, ""));
  if (!day)
    throw new Error(`${quote(text)} is not a date. Write it like 2027-03-31, or leave it empty for no end.`);
  if (other) throw new Error(`${quote(text)} may mean ${day} or ${other}. Write one of those.`);
  const offset = (Number(zoneHours) * 60 + Number(zoneMinutes)) * (sign === "-" ? -1 : 1);
  const inUtc = Number(hour) * 60 + Number(minute) - offset;
  if (sign && (inUtc < 0 || inUtc >= MINUTES_IN_DAY))
    throw new Error(
      `${quote(text)} is another day in UTC. Write only the last day of access, such as ${day}.`,
    );
  return day;
}
