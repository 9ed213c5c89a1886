// The creates in a plan, and what `adopt` can make of each.
import { typeNamed, type AstraType } from "../../../providers/astra/catalog";
import { CLUES, type Clues } from "../../../providers/astra/core/adoption";
import type { Context } from "../../../providers/astra/core/session";
import { mapFields, UNKNOWN } from "../../../providers/plugin/values";
import { actionOf, isManagedAstra, isMarked, type Fields, type ResourceChange } from "../engine/plan-json";
import type { PlannedStack } from "../engine/planned-stack";

export interface Create {
  readonly stack: PlannedStack;
  readonly resource: ResourceChange;
  readonly type: AstraType;
  readonly planned: Fields;
  readonly clues: Clues;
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
export const createOf = ({ stack, resource, type, planned, clues }: Create): Create => ({
  stack,
  resource,
  type,
  planned,
  clues,
});

/** How a set of held objects names one. */
export const keyOf = (type: string, id: unknown): string => `${type} ${String(id).toLowerCase()}`;

export function createsIn(stack: PlannedStack): Create[] {
  const { resource_changes: changes, warnings = [] } = stack.plan;
  const clues = new Map(warnings.filter((it) => it.summary === CLUES).map((it) => [it.address, it.detail]));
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
      clues: JSON.parse(clues.get(resource.address) ?? "{}") as Clues,
    };
  });
}
