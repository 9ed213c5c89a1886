import { checkRule, normaliseRule } from "../../providers/astra/inputs/recurrence";

const START = "DTSTART:20220101T000700Z";

test.each([
  [`${START}\nRRULE:FREQ=HOURLY;INTERVAL=2;`, 2],
  [`${START}\nRRULE:FREQ=HOURLY`, 1],
  [`${START}\nRRULE:INTERVAL=2;FREQ=HOURLY`, 2],
  [`RRULE:FREQ=HOURLY;INTERVAL=2\r\n${START}\r\n`, 2],
  [`${START}\nRRULE:FREQ=HOURLY;INTERVAL=2`.toLowerCase(), 2],
  [`  ${START}\n\tRRULE:FREQ=HOURLY;INTERVAL=02\n`, 2],
])("the rule %j is taken and normalised", (rule, interval) => {
  checkRule(rule);
  expect(normaliseRule(rule)).toBe(`${START}\nRRULE:FREQ=HOURLY;INTERVAL=${interval}`);
});

test.each([
  [`${START}\\nRRULE:FREQ=MINUTELY;INTERVAL=30`, "a backslash where a real line end belongs"],
  ["DTSTART:29990101T000700Z\nRRULE:FREQ=MINUTELY;INTERVAL=30", "must be in the past"],
  ["DTSTART:20220230T000000Z\nRRULE:FREQ=HOURLY", "not a real date"],
  ["DTSTART:20220101T240000Z\nRRULE:FREQ=HOURLY", "not a real date"],
  [`${START}\nRRULE:FREQ=DAILY;INTERVAL=1`, "MINUTELY or HOURLY"],
  [`${START}\nRRULE:FREQ=HOURLY;INTERVAL=0`, "a whole number from 1"],
  [`${START}\nRRULE:FREQ=HOURLY;COUNT=3`, 'not "COUNT=3"'],
  [`${START}\nRRULE:FREQ=HOURLY;FREQ=MINUTELY`, "FREQ twice"],
  ["RRULE:FREQ=HOURLY", 'no line that starts with "DTSTART:"'],
])("the rule %j is refused with its cause", (rule, cause) => expect(() => checkRule(rule)).toThrow(cause));
