// An attribute's old and new value, as a report may show them.
import { referenceOf, typeNamed } from "../../../providers/astra/catalog";
import { isMarked, type Fields } from "../terraform/plan-json";
import { SENSITIVE, type Names } from "./names";

export interface FieldChange {
  readonly field: string;
  readonly was: unknown;
  readonly is: unknown;
  /** If the new value is an id that is not known until apply: the name of the object that it will refer to. */
  readonly refersTo?: string;
}

export function readable(
  type: string,
  field: string,
  value: unknown,
  sensitive: Fields,
  names: Names,
): unknown {
  if (value === undefined || value === null) return null;
  if (isMarked(sensitive[field])) return SENSITIVE;
  if (referenceOf(type, field))
    return typeof value === "string" ? names.of(value) : names.ofConstraints(value as string[]);
  return typeNamed(type)?.catalog.describe?.[field]?.(value) ?? value;
}
