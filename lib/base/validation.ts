import { Token } from "cdktf";
import type { Construct } from "constructs";

export function fail(construct: Construct, message: string): never {
  throw new Error(`${construct.node.path}: ${message}`);
}

/** Runs a check, naming the construct and prop in its error. Unset values and tokens are skipped. */
export function validate<T>(
  construct: Construct,
  prop: string,
  value: T | undefined,
  check: (value: T) => unknown,
): void {
  if (value === undefined || Token.isUnresolved(value)) return;
  try {
    check(value);
  } catch (error) {
    fail(construct, `${prop}: ${(error as Error).message}`);
  }
}

/** For callers without type checks, such as JavaScript and `tsx`. */
export function requireProps<P extends object>(
  construct: Construct,
  props: P,
  names: readonly (keyof P & string)[],
): void {
  const missing = names.find((name) => props[name] === undefined);
  if (missing) fail(construct, `${missing} is required. Add it.`);
}

export function requireOneOf<P extends object>(
  construct: Construct,
  props: P,
  names: readonly (keyof P & string)[],
): void {
  const given = names.filter((name) => props[name] !== undefined);
  if (given.length === 1) return;
  const found = given.length === 0 ? "none is set" : `${given.join(" and ")} are set`;
  fail(construct, `Set exactly one of ${names.join(", ")}; ${found}.`);
}

/** Fails if a prop is set that only has a meaning beside `needed`. */
export function requireCompanion<P extends object>(
  construct: Construct,
  props: P,
  names: readonly (keyof P & string)[],
  needed: keyof P & string,
): void {
  const stray = names.find((name) => props[name] !== undefined);
  if (stray && props[needed] === undefined)
    fail(construct, `${stray} only applies together with ${needed}. Remove it.`);
}
