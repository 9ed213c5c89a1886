// Renders the HCL reference from the provider's schemas.
import { secret } from "../../providers/astra/core/secret";
import { isInput, type Attribute, type Schema, type Type } from "../../providers/plugin/schema";
import { code, fenced, NOTICE, section } from "./markdown";

export interface DocumentedType {
  readonly name: string;
  readonly description: string;
  readonly example: string;
  readonly schema: Schema;
  readonly importKey?: { readonly description: string; readonly example: string };
}

function typeName(type: Type, root: string): string {
  if (type === secret) return `[secret](${root}security.md#secrets)`;
  return "element" in type ? `${type.kind} of ${typeName(type.element, root)}` : type.kind;
}

function flatten(schema: Schema, prefix = ""): [name: string, attribute: Attribute][] {
  return Object.entries(schema).flatMap(([name, attribute]): [string, Attribute][] => {
    const inner = "element" in attribute.type ? attribute.type.element : attribute.type;
    const path = `${prefix}${name}${inner === attribute.type ? "" : "[*]"}.`;
    return [
      [prefix + name, attribute],
      ...(inner.kind === "object" && inner !== secret ? flatten(inner.schema, path) : []),
    ];
  });
}

function notesOn(attribute: Attribute): string {
  return [
    attribute.presence === "required" && "**Required.**",
    attribute.description,
    attribute.oneOf && `One of ${attribute.oneOf.map(code).join(", ")}.`,
    attribute.default !== undefined && `The default is ${code(attribute.default)}.`,
    attribute.forcesReplacement && isInput(attribute) && "Changing it replaces the object.",
    attribute.sensitive && "Sensitive.",
  ]
    .filter(Boolean)
    .join(" ");
}

function attributeSection(
  title: string,
  schema: Schema,
  wanted: (attribute: Attribute) => boolean,
  root: string,
): string[] {
  const order = ([name, { presence }]: [string, Attribute]): number =>
    presence === "required" ? 0 : ["labels", "timeouts"].includes(name) ? 2 : 1;
  const chosen = Object.entries(schema)
    .filter(([, it]) => wanted(it))
    .sort((left, right) => order(left) - order(right));
  const rows = flatten(Object.fromEntries(chosen)).map(([name, it]) => [
    code(name),
    typeName(it.type, root),
    notesOn(it),
  ]);
  return section(title, ["Name", "Type", "Description"], rows);
}

function importSection({ name, importKey }: DocumentedType): string[] {
  if (!importKey) return [];
  const key = JSON.stringify(importKey.example);
  return [
    "## Import",
    `Import by ${importKey.description}. In TypeScript, call \`importFrom(${key})\` on the construct.`,
    fenced("hcl", `import {\n  to = ${name}.example\n  id = ${key}\n}`),
  ];
}

/** `className` is the construct for this type, and `root` the way from the page to the docs folder. */
export function hclPage(
  title: string,
  type: DocumentedType,
  className: string | undefined,
  root: string,
): string {
  return [
    NOTICE,
    `# ${title}`,
    type.description,
    fenced("hcl", type.example),
    ...(className
      ? [`In TypeScript, use [${code(className)}](${root}reference/constructs/${className}.md).`]
      : []),
    ...attributeSection("Arguments", type.schema, isInput, root),
    ...attributeSection("Read-only", type.schema, (it) => !isInput(it), root),
    ...importSection(type),
  ].join("\n\n");
}
