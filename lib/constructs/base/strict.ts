// A slip is what a type checker would have caught, in a program that otherwise works: a warning, or with `strict` an error.
import { Annotations, TerraformStack } from "cdktf";
import type { Construct } from "constructs";
import { fail } from "./validation";

interface Rules {
  strict: boolean;
  providers: number;
  /** The provider may be declared after it. */
  first?: [where: Construct, message: string];
}

const byStack = new WeakMap<TerraformStack, Rules>();

function rulesFor(construct: Construct): Rules {
  const stack = TerraformStack.of(construct);
  const rules = byStack.get(stack) ?? { strict: false, providers: 0 };
  byStack.set(stack, rules);
  return rules;
}

export function noteProvider(provider: Construct, strict: boolean): void {
  const rules = rulesFor(provider);
  rules.providers++;
  rules.strict ||= strict;
  if (strict && rules.first) fail(...rules.first);
}

export const hasSeveralProviders = (construct: Construct): boolean => rulesFor(construct).providers > 1;

export function warnOrFail(where: Construct, message: string): void {
  const rules = rulesFor(where);
  if (rules.strict) fail(where, message);
  rules.first ??= [where, message];
  Annotations.of(where).addWarning(`${message} With strict: true on the AstraProvider, this is an error.`);
}

/** For props that one construct passes to another, where `undefined` is no slip. */
export const defined = <T extends object>(props: T): T =>
  Object.fromEntries(Object.entries(props).filter(([, value]) => value !== undefined)) as T;
