import { object, type Schema, type Type } from "./schema";
import { mapFields, UNKNOWN, type Fields } from "./values";

function copyWriteOnly(type: Type, target: unknown, source: unknown): unknown {
  if (target === null || target === UNKNOWN) return target;
  const from = (name: string): unknown => (source as Fields | null)?.[name] ?? null;
  if (type.kind === "map") {
    return mapFields(target as Fields, (element, key) => copyWriteOnly(type.element, element, from(key)));
  }
  if (type.kind !== "object") return target;
  return mapFields(type.schema, (attribute, name) =>
    attribute.writeOnly
      ? from(name)
      : copyWriteOnly(attribute.type, (target as Fields)[name] ?? null, from(name)),
  );
}

/** Planned values with the write-only values of the configuration put back in, for create and update. */
export function withWriteOnly(schema: Schema, planned: Fields, config: Fields | null): Fields {
  return copyWriteOnly(object(schema), planned, config) as Fields;
}

export function withoutWriteOnly(schema: Schema, values: Fields): Fields {
  return withWriteOnly(schema, values, null);
}
