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
