// Turns a block's Terraform type and attributes into a construct's class and props.
import { referenceOf, typeNamed } from "../../../../providers/astra/catalog";
import { camelCase, propName } from "../../../../providers/astra/core/prop-names";
import type { Fields } from "../../../../providers/plugin/values";
import { Block, Placeholder } from "./model";

export function classOf({ type, importId }: Block): string {
  if (!importId) return `Data${camelCase(`_${type}`)}`;
  const exporting = typeNamed(type)?.catalog.export;
  return (
    (typeof exporting === "object" ? exporting.construct : undefined) ?? camelCase(type.replace("astra", ""))
  );
}

/** A construct takes an object where HCL takes an id, and a storage class by its name. */
export function referenceProp(value: unknown): unknown {
  if (value instanceof Block && value.type === "astra_storage_class") return value.attributes.name;
  return typeof value === "string" ? { id: value } : value;
}

/** A namespace without selectors is given by its name alone. */
function shortForm(entry: Fields): unknown {
  const { name, ...rest } = entry;
  return name && Object.values(rest).every((it) => it === null || it === undefined) ? name : entry;
}

export function propsOf(type: string, attributes: Fields, schema = typeNamed(type)?.schema): Fields {
  const exporting = typeNamed(type)?.catalog.export;
  const renamed = typeof exporting === "object" ? exporting.fileProps : undefined;
  const props: Fields = {};
  for (const [name, value] of Object.entries(attributes)) {
    const prop = renamed?.[name] ?? propName(name);
    const shape = schema?.[name]?.type;
    if (referenceOf(type, name)) props[prop] = referenceProp(value);
    else if (shape?.kind === "list" && shape.element.kind === "object") {
      const inner = shape.element.schema;
      props[prop] = (value as Fields[]).map((entry) => shortForm(propsOf(type, entry, inner)));
    } else if (shape?.kind !== "object" || value instanceof Placeholder) props[prop] = value;
    // In HCL a secret's `source` is nested. A construct takes it directly, and the fields beside it as props of their
    // own.
    else props[prop] = (value as Fields).source ?? propsOf(type, value as Fields, shape.schema);
  }
  return props;
}
