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
  /** The fields of a drifted object that a deploy would write, or create it with. Undefined if its stack has no plan. */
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

/** By address: each object that has drifted, as the last deploy left it. */
type Stored = ReadonlyMap<string, Fields | null>;

/** Whether an attribute that is not known until apply will mean what it meant, such as the id of a parent that is made again. */
function staysTheSame(stack: PlannedStack, resource: ResourceChange, name: string, stored: Stored): boolean {
  const was = stored.get(resource.address)?.[name];
  if (!name.endsWith("_id") || !stack.configuration.blockOf(resource)?.expressions[name]) return true;
  const target = stack.referencedBy(resource, name);
  if (!target) return [...stored.values()].some((it) => it?.id === was);
  return target.mode === "data" || (stored.get(target.address) ?? target.change.before)?.id === was;
}

/** What is left of a change without the part that undoes drift. */
function withoutUndoing(stack: PlannedStack, resource: ResourceChange, stored: Stored): ResourceChange[] {
  const { before, after, after_unknown: unknown, importing } = resource.change;
  const action = actionOf(resource);
  if (action === "delete" || importing) return [resource];
  const asDeployed = stored.get(resource.address);
  const unchanged = (): ResourceChange[] =>
    before
      ? [
          {
            ...resource,
            previous_address: undefined,
            change: { ...resource.change, actions: ["no-op"], after: before, after_unknown: {} },
          },
        ]
      : [];
  if (action === "no-op") return unchanged();
  const edits = differencesFrom(asDeployed ?? before ?? {}, resource);
  if (action !== "update") {
    const isMadeAgain =
      asDeployed &&
      edits.every((name) => isMarked(unknown[name]) && staysTheSame(stack, resource, name, stored));
    return isMadeAgain ? unchanged() : [resource];
  }
  const written = differencesFrom(before ?? {}, resource);
  const undone = written.filter((name) => !edits.includes(name));
  if (undone.length === written.length) return unchanged();
  const asNow = Object.fromEntries(undone.map((name) => [name, before?.[name]]));
  return [{ ...resource, change: { ...resource.change, after: { ...after, ...asNow } } }];
}

function undeployedIn(stack: PlannedStack): ResourceChange[] {
  const { resource_changes: changes, resource_drift: drift } = stack.plan;
  const stored = new Map(drift.map(({ address, change }) => [address, change.before]));
  return changes.filter(isManagedAstra).flatMap((it) => withoutUndoing(stack, it, stored));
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
  for (const stack of stacks) stack.plan.resource_changes = undeployedIn(stack);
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
      if (!stacks.some(({ workdir }) => (workdir.stack ?? null) === stack)) return undefined;
      const resource = planned.get(keyOf(stack, address));
      return resource?.change.after ? differencesFrom(resource.change.before ?? {}, resource) : [];
    },
  };
}
