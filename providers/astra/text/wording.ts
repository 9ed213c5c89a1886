import { visible } from "./escapes";

/** Such as "1 group" or "2 groups". */
export const count = (amount: number, noun: string): string => `${amount} ${noun}${amount === 1 ? "" : "s"}`;

/** The day in UTC, such as `2027-03-31`. Days in this form sort as text. */
export const dayOf = (time: number | string | Date): string => new Date(time).toISOString().slice(0, 10);

const MAX_LISTED = 20;

export function listSome(names: readonly string[]): string {
  const more = names.length > MAX_LISTED ? [`and ${names.length - MAX_LISTED} more`] : [];
  return [...names.slice(0, MAX_LISTED), ...more].map((name) => `\n  ${visible(name)}`).join("");
}
