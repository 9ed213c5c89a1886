// One entry of a people file as it was written, before any value is checked.

export interface Key {
  /** A column's heading, or a key in JSON or YAML. */
  readonly key: string;
  readonly line: number;
}

export interface Cell {
  readonly value: unknown;
  readonly line: number;
  /** The value's text in the file, where that is more than the value. */
  readonly written?: string;
}

export interface Row {
  readonly line: number;
  /** By the name of their field. */
  readonly cells: ReadonlyMap<string, Cell>;
}

/** The same for "First name", "first_name" and "firstName". */
export const plainKey = (key: string): string => key.toLowerCase().replace(/[\s_-]/g, "");

export const isEmailKey = (key: string): boolean => /^e?mail(address)?$/.test(plainKey(key));

export const isGroupKey = (key: string): boolean => plainKey(key) === "group";

const LOGIN_KEYS = [/userprincipalname|^upn$/, /^(user\.)?login$/, /mail/, /^username/];

/** Such as "UserPrincipalName" or "Work Email". It may also be a private address, so only the user can say. */
export const likeliestLoginKey = (keys: readonly string[]): string | undefined =>
  LOGIN_KEYS.flatMap(
    (pattern) => keys.find((it) => !it.includes("@") && pattern.test(plainKey(it))) ?? [],
  )[0];
