// Reads what changed outside Terraform from a refresh-only plan.
import { createHash } from "node:crypto";
import { nounOf, referenceOf, typeNamed } from "../../../providers/astra/catalog";
import { differingNames } from "../../../providers/plugin/equality";
import { isInput } from "../../../providers/plugin/schema";
import { SENSITIVE, type Names } from "../account/names";
import { isManagedAstra, isMarked, textIn, type Fields, type ResourceChange } from "../engine/plan-json";
import type { Location, PlannedStack } from "../engine/planned-stack";

export interface FieldChange {
  readonly field: string;
  readonly was: unknown;
  readonly is: unknown;
}

export interface Drifted extends Location {
  readonly kind: string;
  readonly name: string;
  readonly id: string | null;
}

export interface Changed extends Drifted {
  readonly fields: readonly FieldChange[];
}

/** Only what a user can configure counts. Read-only fields move by themselves. */
function driftedFields({ type, change: { before, after } }: ResourceChange): string[] {
  const schema = typeNamed(type)?.schema;
  if (!schema || !before || !after) return [];
  return differingNames(schema, before, after).filter((name) => schema[name] && isInput(schema[name]));
}

const isDeleted = ({ change }: ResourceChange): boolean => change.actions.includes("delete");

export const driftIn = ({ plan }: PlannedStack): ResourceChange[] =>
  plan.resource_drift.filter((it) => isManagedAstra(it) && (isDeleted(it) || driftedFields(it).length > 0));

function readable(
  type: string,
  field: string,
  values: Fields | null,
  sensitive: boolean,
  names: Names,
): unknown {
  const value = values?.[field] ?? null;
  if (referenceOf(type, field) && Array.isArray(value)) return names.ofConstraints(value as string[]);
  if (typeof value === "string" && referenceOf(type, field)) return names.of(value);
  if (typeof value === "string" && field === "pem") {
    return `${textIn(values, "common_name") ?? "certificate"} (${createHash("sha256").update(value).digest("hex").slice(0, 8)})`;
  }
  return sensitive ? SENSITIVE : value;
}

export function describeDrift(
  stacks: readonly PlannedStack[],
  names: Names,
): { changed: Changed[]; deleted: Drifted[] } {
  const [changed, deleted]: [Changed[], Drifted[]] = [[], []];
  for (const stack of stacks) {
    for (const resource of driftIn(stack)) {
      const { before, after, before_sensitive: sensitive } = resource.change;
      const drifted = {
        kind: nounOf(resource.type),
        name: names.ofResource(resource.type, before, sensitive) ?? resource.name,
        id: textIn(before, "id") ?? null,
        ...stack.locate(resource),
      };
      const fields = driftedFields(resource).map((field) => ({
        field,
        was: readable(resource.type, field, before, isMarked(sensitive[field]), names),
        is: readable(resource.type, field, after, isMarked(sensitive[field]), names),
      }));
      if (isDeleted(resource)) deleted.push(drifted);
      else changed.push({ ...drifted, fields });
    }
  }
  return { changed, deleted };
}
