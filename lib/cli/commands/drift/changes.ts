// Reads what changed outside Terraform from a refresh-only plan.
import { nounOf, typeNamed } from "../../../../providers/astra/catalog";
import type { Accounts } from "../../account/accounts";
import { driftedFields } from "../../terraform/drifted-fields";
import { readable, type FieldChange } from "../../account/fields";
import type { Names } from "../../account/names";
import { isManagedAstra, textIn, type ResourceChange } from "../../terraform/plan-json";
import type { Location, PlannedStack } from "../../terraform/planned-stack";
import type { Authored } from "./authors";

export interface Drifted extends Location, Authored {
  readonly kind: string;
  readonly name: string;
  readonly cluster?: string;
  readonly id: string | null;
  readonly account: string | null;
  /** Whether the change took access away, which a deploy would give back. */
  readonly tookAccessAway: boolean;
}

export interface Changed extends Drifted {
  readonly fields: readonly FieldChange[];
}

const isDeleted = ({ change }: ResourceChange): boolean => change.actions.includes("delete");

const driftIn = ({ plan }: PlannedStack): ResourceChange[] =>
  plan.resource_drift.filter((it) => isManagedAstra(it) && (isDeleted(it) || driftedFields(it).length > 0));

const tookAccessAway = ({ type, change: { before, after } }: ResourceChange): boolean =>
  before !== null && typeNamed(type)?.catalog.meanings.givesBack?.(before, after, before) === true;

export function describeDrift(
  stacks: readonly PlannedStack[],
  accounts: Accounts,
  names: Names,
): { changed: Changed[]; deleted: Drifted[] } {
  const changed: Changed[] = [];
  const deleted: Drifted[] = [];
  for (const stack of stacks) {
    for (const resource of driftIn(stack)) {
      const { before, after, before_sensitive: sensitive } = resource.change;
      const drifted = {
        kind: nounOf(resource.type),
        name: names.ofResource(resource.type, before, sensitive) ?? resource.name,
        cluster: names.clusterOf(textIn(before, "id") ?? ""),
        id: textIn(before, "id") ?? null,
        account: accounts.labelOf(textIn(before, "account_id") ?? ""),
        tookAccessAway: tookAccessAway(resource),
        ...stack.locate(resource),
      };
      const fields = driftedFields(resource).map((field) => ({
        field,
        was: readable(resource.type, field, before?.[field], sensitive, names),
        is: readable(resource.type, field, after?.[field], sensitive, names),
      }));
      if (isDeleted(resource)) deleted.push(drifted);
      else changed.push({ ...drifted, fields });
    }
  }
  return { changed, deleted };
}
