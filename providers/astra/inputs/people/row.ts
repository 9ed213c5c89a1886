// One entry of a people file as it was written, before any value is checked.

export interface Cell {
  readonly key: string;
  readonly value: unknown;
  readonly line: number;
}

export interface Row {
  readonly line: number;
  /** A key that is repeated comes twice. */
  readonly cells: readonly Cell[];
}

export type Refuse = (line: number, problem: string) => never;

/** The same for "First name", "first_name" and "firstName". */
export const plainKey = (key: string): string => key.toLowerCase().replace(/[\s_-]/g, "");

export const isEmailKey = (key: string): boolean => /^e?mail(address)?$/.test(plainKey(key));

export const isGroupKey = (key: string): boolean => plainKey(key) === "group";

/** Such as "Work Email". It may be the login name or a private address, so only the user can say. */
export const resemblesEmailKey = (key: string): boolean => /^[^@]*mail[^@]*$/i.test(key);
