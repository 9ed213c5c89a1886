// What a deploy would still change, apart from undoing drift.
import { typeNamed } from "../../../../providers/astra/catalog";
import { differingNames } from "../../../../providers/plugin/equality";
import { isInput } from "../../../../providers/plugin/schema";
import { Accounts } from "../../account/accounts";
import type { Connections } from "../../account/connections";
import { analyse } from "../../effects/analyse";
import { readForReview } from "../../effects/reading";
import { listChanges, type Listed } from "../../effects/report";
import { predictOn } from "../../predict/known-accounts";
import { planInOrder } from "../../terraform/cross-stack";
import {
  actionOf,
  isManagedAstra,
  isMarked,
  type Fields,
  type ResourceChange,
} from "../../terraform/plan-json";
import type { PlannedStack } from "../../terraform/planned-stack";
import type { Refusal } from "../../terraform/refusals";
import type { Selection } from "../../terraform/selection";
import type { Drifted } from "./changes";

export interface Undeployed {
  readonly changes: readonly Listed[];
  readonly refusals: readonly Refusal[];
  /** The fields of a drifted object that a deploy would write. Undefined if its stack has no plan. */
  rewrites(object: Drifted): readonly string[] | undefined;
}

/** The attributes in which the plan's result differs from `values`: inputs, and what stands for a file's content. */
function differencesFrom(values: Fields, { type, change }: ResourceChange): string[] {
  const { schema = {}, catalog } = typeNamed(type) ?? {};
  const forContent = [...(catalog?.meanings.trust ?? []), ...(catalog?.watched ?? [])];
  const differing = differingNames(schema, values, change.after ?? {});
  return Object.entries(schema)
    .filter(([name, attribute]) => isInput(attribute) || forContent.includes(name))
    .flatMap(([name]) => (differing.includes(name) || isMarked(change.after_unknown[name]) ? name : []));
}

/** `stored` is the object as the last deploy left it, if it has drifted since. */
function onlyUndoes(resource: ResourceChange, stored: Fields | null | undefined): boolean {
  const { before, after_unknown: unknown, importing } = resource.change;
  const action = actionOf(resource);
  if (action === "delete" || importing) return false;
  const fromStored = differencesFrom(stored ?? before ?? {}, resource);
  if (action === "update")
    return !differencesFrom(before ?? {}, resource).some((name) => fromStored.includes(name));
  // An object that is made again has unknown values, such as the id of its parent.
  return Boolean(stored) && action !== "no-op" && fromStored.every((name) => isMarked(unknown[name]));
}

function withoutUndoing({ plan }: PlannedStack): ResourceChange[] {
  const stored = new Map(plan.resource_drift.map(({ address, change }) => [address, change.before]));
  return plan.resource_changes.filter(isManagedAstra).flatMap((resource) => {
    const { before } = resource.change;
    if (!onlyUndoes(resource, stored.get(resource.address))) return resource;
    return before
      ? { ...resource, change: { ...resource.change, actions: ["no-op"], after: before, after_unknown: {} } }
      : [];
  });
}

const keyOf = (stack: string | null | undefined, address: string): string => `${stack ?? ""} ${address}`;

export async function findUndeployed(selection: Selection, connections: Connections): Promise<Undeployed> {
  const refusals: Refusal[] = [];
  const stacks = await planInOrder(connections.context, selection, "review", (it) =>
    refusals.push(...it.refusals),
  );
  const planned = new Map(
    stacks.flatMap(({ plan, workdir }) =>
      plan.resource_changes.map((it) => [keyOf(workdir.stack, it.previous_address ?? it.address), it]),
    ),
  );
  for (const stack of stacks) stack.plan.resource_changes = withoutUndoing(stack);
  const accounts = new Accounts(stacks, connections);
  const { live } = await readForReview(
    accounts,
    { stacks, wholeProject: false },
    { wantsView: false, withTokens: false },
  );
  return {
    changes: listChanges(await analyse(stacks, predictOn(stacks, accounts, live), accounts, [])),
    refusals,
    rewrites({ stack, address }) {
      const resource = planned.get(keyOf(stack, address));
      return resource?.change.before && resource.change.after
        ? differencesFrom(resource.change.before, resource)
        : undefined;
    },
  };
}
