import { unicodeEscape } from "../text/escapes";

/** Something the user supplied cannot be used. The message names the value and the fix. */
export class InputError extends Error {
  constructor(
    readonly summary: string,
    message: string,
  ) {
    super(message);
  }
}

/** An input error that must be shown without the configuration lines around it. */
export class SecretInputError extends InputError {
  readonly concernsSecret = true;
}

/** A variable or file is not there, as opposed to holding something unusable. */
export class AbsentInputError extends InputError {}

/** A little more than the longest value that Astra takes, so that no valid value is shortened. */
const MAX_QUOTED_LENGTH = 2100;
const START_LENGTH = 60;

/** Quotes a value for a message. Invisible characters are escaped, and a very long value is cut to its start. */
export function quote(value: string): string {
  // An app without type checks can pass anything.
  if (typeof value !== "string") return String(value);
  if (value.length > MAX_QUOTED_LENGTH) return `${quote(value.slice(0, START_LENGTH))}…`;
  return JSON.stringify(value).replace(/(?! )[\p{Cc}\p{Cf}\p{Z}\p{DI}]/gu, (it) =>
    it.split("").map(unicodeEscape).join(""),
  );
}
