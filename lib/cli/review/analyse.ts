import { isDeepStrictEqual } from "node:util";
import { nounOf, typeNamed } from "../../../providers/astra/catalog";
import { isInput } from "../../../providers/plugin/schema";
import type { Accounts } from "../account/accounts";
import { Names } from "../account/names";
import { isMarked } from "../engine/plan-json";
import type { Location, PlannedStack } from "../engine/planned-stack";
import { compareAccess, type AccessChange } from "./access";
import { collectChanges, type Change } from "./changes";
import { findDestructive, type Destructive } from "./destructive";
import { grantsOn, type Grant } from "./grants";
import { Principals, type Side } from "./principals";

export interface OtherChange extends Location {
  readonly action: string;
  readonly kind: string;
  readonly name: string;
  /** For an update. Values are left out, as any may be sensitive. */
  readonly attributes: readonly string[];
}

export interface Review {
  readonly escalation: boolean;
  readonly access: readonly AccessChange[];
  readonly destructive: readonly Destructive[];
  readonly other: readonly OtherChange[];
}

function changedAttributes({ action, astraType, before, after, resource }: Change): string[] {
  if (action !== "update") return [];
  const { after_unknown: unknown } = resource.change;
  const schema = typeNamed(astraType)?.schema ?? {};
  const changed = Object.keys({ ...before, ...after }).filter(
    (name) => isMarked(unknown[name]) || !isDeepStrictEqual(before?.[name], after?.[name]),
  );
  const inputs = changed.filter((name) => !schema[name] || isInput(schema[name]));
  return inputs.length > 0 ? inputs : changed;
}

function verbOf({ action, resource }: Change): string | undefined {
  if (resource.change.importing) return action === "no-op" ? "import" : `import and ${action}`;
  if (action !== "no-op") return action;
  return resource.previous_address ? "move" : undefined;
}

export function analyse(stacks: readonly PlannedStack[], accounts: Accounts): Review {
  const names = new Names(stacks, accounts.inventories);
  const changes = collectChanges(stacks, accounts);
  const principals = new Principals(changes, accounts, names);
  const before = grantsOn("before", changes, principals, accounts);
  const after = grantsOn("after", changes, principals, accounts);
  const usable = (grants: Grant[], side: Side): Grant[] =>
    grants.filter(({ holder }) => principals.canLogIn(holder, side));
  const access = compareAccess(usable(before, "before"), usable(after, "after"), names);
  const destructive = findDestructive({ changes, accounts, names, principals, before, after });

  const holders = new Map([...before, ...after].map(({ change, holder }) => [change, holder]));
  const other = changes.flatMap((change): OtherChange[] => {
    const { resource, astraType, stack } = change;
    const [action, holder] = [verbOf(change), holders.get(change)];
    const toldAbove = (destructive.has(change) && !change.after) || (holder && access.has(holder.key));
    if (!action || toldAbove || destructive.get(change)?.effect === "replaced") return [];
    const { before_sensitive: was, after_sensitive: is } = resource.change;
    const ownName =
      astraType &&
      (names.ofResource(astraType, change.after, is) ?? names.ofResource(astraType, change.before, was));
    const location = stack.locate(resource);
    const name = holder?.name ?? [ownName, location.path].find(Boolean) ?? resource.address;
    return [
      {
        action,
        kind: astraType ? nounOf(astraType) : "resource",
        name,
        attributes: changedAttributes(change),
        ...location,
      },
    ];
  });

  const accessChanges = [...access.values()];
  return {
    escalation: accessChanges.some((it) => it.escalation),
    access: accessChanges,
    destructive: [...destructive.values()],
    other,
  };
}
