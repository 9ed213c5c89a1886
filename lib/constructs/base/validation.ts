import { Token } from "cdktf";
import type { Construct } from "constructs";

/** The errors that already name their construct, so that `checked` does not name it again. */
const placed = new WeakSet<Error>();

/** `where` says which call is wrong, so a stack trace would only bury the message. */
export function fail(where: Construct | string, message: string): never {
  const worded = message.replace(/[$#&]\{TfToken\[[^\]]+\]\}/g, "${…}");
  const cause =
    worded === message
      ? ""
      : " ${…} is known only when Terraform runs, but synth needs this value. Give a plain one.";
  const error = new Error(`${typeof where === "string" ? where : where.node.path}: ${worded}${cause}`);
  error.stack = `Error: ${error.message}`;
  placed.add(error);
  throw error;
}

/** Runs `action`, and reports its error as a mistake at `where`. */
export function checked<T>(where: Construct | string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    if (placed.has(error as Error)) throw error;
    fail(where, (error as Error).message);
  }
}

/** Runs a check, naming the construct and prop in its error. Unset values and tokens are skipped. */
export function validate<T>(
  construct: Construct,
  prop: string,
  value: T | undefined,
  check: (value: T) => unknown,
): void {
  if (value === undefined || value === null || Token.isUnresolved(value)) return;
  checked(`${construct.node.path}: ${prop}`, () => check(value));
}

/** For callers without type checks, such as JavaScript and `tsx`. */
export function requireProps<P extends object>(
  construct: Construct,
  props: P,
  names: readonly (keyof P & string)[],
): void {
  const missing = names.find((name) => props[name] === undefined);
  if (!missing) return;
  fail(
    construct,
    `${missing} is required${missing in props ? ", but is undefined. Check where it comes from." : ". Add it."}`,
  );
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
