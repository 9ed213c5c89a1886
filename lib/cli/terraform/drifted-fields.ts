import { typeNamed } from "../../../providers/astra/catalog";
import { differingNames } from "../../../providers/plugin/equality";
import { isInput } from "../../../providers/plugin/schema";
import type { ResourceChange } from "./plan-json";

/** The changed fields that count as drift: inputs, and the read-only fields that the catalog watches. */
export function driftedFields({ type, change: { before, after } }: ResourceChange): string[] {
  const { schema, catalog } = typeNamed(type) ?? {};
  if (!schema || !before || !after) return [];
  return differingNames(schema, before, after).filter(
    (name) => (schema[name] && isInput(schema[name])) === true || catalog?.watched?.includes(name),
  );
}
