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

export const quote = (value: string): string => JSON.stringify(value);

const MAX_QUOTED_LENGTH = 300;

/** For a value that may be far too long to show. */
export const quoteStart = (value: string): string =>
  value.length > MAX_QUOTED_LENGTH ? `${quote(value.slice(0, MAX_QUOTED_LENGTH))}…` : quote(value);
