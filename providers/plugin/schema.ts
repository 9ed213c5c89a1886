import type { Fields, Unsure } from "./values";

type Shape =
  | { readonly kind: "string" | "number" | "bool" }
  | { readonly kind: "list" | "set" | "map"; readonly element: Type }
  | { readonly kind: "object"; readonly schema: Schema };

/** `example` is never set: it only carries the static type. */
export type Type<T = unknown> = Shape & { readonly example?: T };

export const string: Type<string> = { kind: "string" };
export const number: Type<number> = { kind: "number" };
export const bool: Type<boolean> = { kind: "bool" };
export const list = <T>(element: Type<T>): Type<T[]> => ({ kind: "list", element });
export const set = <T>(element: Type<T>): Type<T[]> => ({ kind: "set", element });
export const map = <T>(element: Type<T>): Type<Record<string, T>> => ({ kind: "map", element });
export const object = <S extends Schema>(schema: S): Type<Values<S>> => ({ kind: "object", schema });

export interface Traits<T> {
  /** Compares by meaning. A value that means the same causes no diff and keeps its spelling in state. */
  equals?(left: T, right: T): boolean;
  /** Throws when a known, non-null value is unacceptable. */
  check?(value: T): unknown;
  /** Like `check`, but it runs at plan and may be async. A value that the server already holds only draws a warning. */
  checkSent?(value: T): unknown;
  /** Accepts an object with nothing set, as `-generate-config-out` writes for what an import cannot know. */
  readonly mayBeBlank?: boolean;
  readonly oneOf?: readonly T[];
  /** With `"once set"`, a change from null is an update. */
  readonly forcesReplacement?: true | "once set";
  /** For a read-only attribute: the inputs whose change makes it unknown until apply. */
  readonly changesWith?: readonly string[];
  readonly sensitive?: boolean;
  /** Reaches create and update, but never a plan or state. */
  readonly writeOnly?: boolean;
}

export type Presence = "required" | "optional" | "defaulted" | "inferred" | "computed";

export interface Attribute<T = unknown> extends Traits<unknown> {
  readonly type: Type;
  readonly presence: Presence;
  readonly description: string;
  readonly default?: unknown;
  readonly example?: T;
}

export type Schema = Readonly<Record<string, Attribute>>;

export type Values<S extends Schema> = {
  -readonly [K in keyof S]: S[K] extends Attribute<infer T> ? T : never;
};
/** Values during a plan. */
export type Planned<S extends Schema> = { [K in keyof Values<S>]: Unsure<Values<S>[K]> };
/** Values as the user wrote them, before defaults. */
export type Config<S extends Schema> = { readonly [K in keyof Values<S>]: Unsure<Values<S>[K]> | null };

type Options<T> = Traits<NoInfer<T>>;

export function required<T>(type: Type<T>, description: string, traits?: Options<T>): Attribute<T> {
  return { ...traits, type, description, presence: "required" };
}

export function optional<T>(type: Type<T>, description: string, traits?: Options<T>): Attribute<T | null> {
  return { ...traits, type, description, presence: "optional" };
}

/** Leaving it out means `fallback`, and a plan shows the return to it. */
export function defaulted<T>(
  type: Type<T>,
  fallback: NoInfer<T>,
  description: string,
  traits?: Options<T>,
): Attribute<T> {
  return { ...traits, type, description, presence: "defaulted", default: fallback };
}

/** Leaving it out keeps whatever the server or the resource's `plan` hook chooses. */
export function inferred<T>(type: Type<T>, description: string, traits?: Options<T>): Attribute<T | null> {
  return { ...traits, type, description, presence: "inferred" };
}

export function computed<T>(type: Type<T>, description: string, traits?: Options<T>): Attribute<T | null> {
  return { ...traits, type, description, presence: "computed" };
}

export const isInput = (attribute: Attribute): boolean => attribute.presence !== "computed";

/** The attributes whose change would replace this object. */
export const forcingNames = (schema: Schema, prior: Fields): string[] =>
  Object.keys(schema).filter(
    (name) =>
      schema[name]?.forcesReplacement === true ||
      (schema[name]?.forcesReplacement && (prior[name] ?? "") !== ""),
  );
