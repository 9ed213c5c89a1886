// Reports a likely mistake that a type checker would have caught, such as a misspelt prop. It is a warning, so that
// programs which work keep working, and an error if the stack's provider has `strict`.
import { Annotations, TerraformStack } from "cdktf";
import type { Construct } from "constructs";
import { fail } from "./validation";

interface Rules {
  strict: boolean;
  providers: number;
  /** The first mistake is kept, because the provider that makes it an error may be declared later. */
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

/**
 * Drops undefined values from the props that one construct passes to another, so that they are not reported as
 * mistakes.
 */
export const defined = <T extends object>(props: T): T =>
  Object.fromEntries(Object.entries(props).filter(([, value]) => value !== undefined)) as T;
