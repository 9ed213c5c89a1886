// The creates in a plan, and what `adopt` can make of each.
import { typeNamed, type AstraType } from "../../../../providers/astra/catalog";
import { MATCHING_HINTS_WARNING, type MatchingHints } from "../../../../providers/astra/core/adoption";
import type { Context } from "../../../../providers/astra/core/session";
import { mapFields, UNKNOWN } from "../../../../providers/plugin/values";
import {
  actionOf,
  isManagedAstra,
  isMarked,
  type Fields,
  type ResourceChange,
} from "../../terraform/plan-json";
import type { PlannedStack } from "../../terraform/planned-stack";

export interface Create {
  readonly stack: PlannedStack;
  readonly resource: ResourceChange;
  readonly type: AstraType;
  readonly planned: Fields;
  readonly hints: MatchingHints;
}

export interface Pair extends Create {
  readonly context: Context;
  readonly live: Fields;
  /** The inputs that the next apply will change. */
  readonly differences: readonly string[];
}

export interface Left extends Create {
  readonly reason: "ambiguous" | "contested" | "held" | "replaced" | "parent" | "unknown" | "account";
  readonly candidates: readonly Fields[];
}

export const isPair = (it: Create): it is Pair => "live" in it;
export const isLeft = (it: Create): it is Left => "reason" in it;

/** Drops what a pair or a left create has beyond the create itself. */
export const createOf = ({ stack, resource, type, planned, hints }: Create): Create => ({
  stack,
  resource,
  type,
  planned,
  hints,
});

/** How a set of held objects names one. */
export const keyOf = (type: string, id: unknown): string => `${type} ${String(id).toLowerCase()}`;

export function createsIn(stack: PlannedStack): Create[] {
  const { resource_changes: changes, warnings = [] } = stack.plan;
  const hints = new Map(
    warnings.filter((it) => it.summary === MATCHING_HINTS_WARNING).map((it) => [it.address, it.detail]),
  );
  return changes.flatMap((resource) => {
    const type = isManagedAstra(resource) && actionOf(resource) === "create" && typeNamed(resource.type);
    if (!type) return [];
    const { after, after_unknown: unknown } = resource.change;
    const planned = mapFields(type.schema, (_, name) =>
      isMarked(unknown[name]) ? UNKNOWN : (after?.[name] ?? null),
    );
    return {
      stack,
      resource,
      type,
      planned,
      hints: JSON.parse(hints.get(resource.address) ?? "{}") as MatchingHints,
    };
  });
}
