import type { Schema, Type } from "./schema";

const NESTING = { object: 1, list: 2, set: 3, map: 4 } as const;

function typeConstraint(type: Type): unknown {
  return "element" in type ? [type.kind, typeConstraint(type.element)] : type.kind;
}

/** Objects go out as nested attributes, so that their fields can be optional and write-only. */
function wireType(type: Type): object {
  const inner = "element" in type ? type.element : type;
  if (inner.kind !== "object") return { type: Buffer.from(JSON.stringify(typeConstraint(type))) };
  const nesting = NESTING[type.kind as keyof typeof NESTING];
  return { nested: { nesting, attributes: wireAttributes(inner.schema) } };
}

function wireAttributes(schema: Schema): object[] {
  return Object.entries(schema).map(([name, { type, presence, description, sensitive, writeOnly }]) => ({
    name,
    description,
    ...wireType(type),
    required: presence === "required",
    optional: presence !== "required" && presence !== "computed",
    computed: presence !== "required" && presence !== "optional",
    sensitive,
    writeOnly,
  }));
}

export function wireSchema(definition: { schema: Schema; description: string }, version = 0): object {
  return {
    version,
    block: { description: definition.description, attributes: wireAttributes(definition.schema) },
  };
}
