/** A value that Terraform only learns during apply. It can stand at any depth. */
export const UNKNOWN: unique symbol = Symbol("unknown");
export type Unknown = typeof UNKNOWN;

export type Fields = Record<string, unknown>;

/** `T` as a plan sees it. */
export type Unsure<T> = Unknown | (T extends object ? { [K in keyof T]: Unsure<T[K]> } : T);
export type Known<T> = T extends Unknown ? never : T extends object ? { [K in keyof T]: Known<T[K]> } : T;

export function hasUnknown(value: unknown): boolean {
  if (value === UNKNOWN) return true;
  return typeof value === "object" && value !== null && Object.values(value).some(hasUnknown);
}

/** The value if every part of it is known, else `undefined`. */
export function ifKnown<T>(value: T): Known<T> | undefined {
  return hasUnknown(value) ? undefined : (value as Known<T>);
}

export function mapFields<In, Out>(
  fields: Readonly<Record<string, In>>,
  convert: (value: In, name: string) => Out,
): Record<string, Out> {
  // A plain loop: this runs for every attribute of every call.
  const converted: Record<string, Out> = {};
  for (const name of Object.keys(fields)) converted[name] = convert(fields[name] as In, name);
  return converted;
}

export function unknownAsNull(value: unknown): unknown {
  if (value === UNKNOWN) return null;
  if (Array.isArray(value)) return value.map(unknownAsNull);
  return typeof value === "object" && value !== null ? mapFields(value as Fields, unknownAsNull) : value;
}

/** An object in which nothing is set, at any depth. */
export const isBlank = (value: unknown): boolean =>
  typeof value === "object" &&
  value !== null &&
  Object.values(value).every((it) => it === null || isBlank(it));
