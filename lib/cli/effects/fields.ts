// The attributes that a change sets, with their old and new values, and the gates that they concern.
import { typeNamed } from "../../../providers/astra/catalog";
import type { AstraType } from "../../../providers/astra/core/define/resource";
import { differingNames } from "../../../providers/plugin/equality";
import { isInput } from "../../../providers/plugin/schema";
import { withDefaults } from "../../../providers/plugin/upgrade";
import { readable, type FieldChange } from "../account/fields";
import type { Names } from "../account/names";
import { isMarked } from "../terraform/plan-json";
import type { Change } from "../predict/changes";
import { NOT_YET_KNOWN } from "../account/names";
import { nameOfReference } from "../predict/reference-names";

export type Gate = "credentials" | "trust";

const isUnknown = ({ resource }: Change, name: string): boolean =>
  isMarked(resource.change.after_unknown[name]);

/** For a new object, all that it is given besides its defaults. */
function changedNames(change: Change, { schema, catalog: { meanings } }: AstraType): string[] {
  const { before, after, stack, resource, action } = change;
  const differing = differingNames(schema, before ?? withDefaults(schema, {}), after ?? {});
  return Object.entries(schema)
    .filter(([name, attribute]) => isInput(attribute) || meanings.trust?.includes(name))
    .filter(([name, { presence }]) => {
      if (!isUnknown(change, name)) return differing.includes(name);
      // Astra chooses what a new object's block leaves out.
      return (
        action === "update" ||
        presence !== "inferred" ||
        stack.configuration.blockOf(resource)?.expressions[name] !== undefined
      );
    })
    .map(([name]) => name);
}

/** Empty for another provider's resource, because its secrets may not be marked as sensitive. */
export function changedFields(change: Change, names: Names): FieldChange[] {
  const { astraType, before, after, resource, stack } = change;
  const type = typeNamed(astraType);
  if (!type || !after || ["no-op", "forget"].includes(change.action)) return [];
  const { before_sensitive: was, after_sensitive: is } = resource.change;
  return changedNames(change, type).map((field) => ({
    field,
    was: readable(astraType, field, before?.[field], { ...was, ...(isMarked(is[field]) && is) }, names),
    is: isUnknown(change, field) ? NOT_YET_KNOWN : readable(astraType, field, after[field], is, names),
    refersTo:
      isUnknown(change, field) && field.endsWith("_id")
        ? nameOfReference(resource, field, stack, names)
        : undefined,
  }));
}

export function concerns(gate: Gate, change: Change): boolean {
  const { after, action } = change;
  const type = typeNamed(change.astraType);
  if (!after || ["no-op", "forget"].includes(action)) return false;
  // A plan from a newer release can hold an Astra type that this one cannot judge.
  if (!type) return change.astraType !== "" && gate === "trust";
  const { safe, onlyWhile, reissued = [], [gate]: gated = [] } = type.catalog.meanings;
  if (onlyWhile && after[onlyWhile] === false) return false;
  const again = action === "replace" ? reissued : [];
  const isSafe = (name: string): boolean =>
    !isUnknown(change, name) &&
    ((safe && name in safe && safe[name] === after[name]) ||
      (gate === "credentials" && after[name] === null));
  return [...changedNames(change, type), ...again].some((name) => gated.includes(name) && !isSafe(name));
}
