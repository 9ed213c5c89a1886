// Renders the defaults that `terraform test` needs for `mock_provider "astra"`.
import { createHash } from "node:crypto";
import { astraProvider } from "../../providers/astra/provider";
import type { Attribute, Schema } from "../../providers/plugin/schema";

const HEADER = `# Written by "npm run docs". Do not edit.
# Defaults for mock_provider "astra". Without them, Terraform makes up ids that are no UUIDs, and fills in
# write-only values, which it then refuses.`;

/** A different id for each type, so that a test can tell a reference to the wrong one. */
const uuidFor = (type: string): string =>
  `00000000-0000-4000-8000-${createHash("sha256").update(type).digest("hex").slice(0, 12)}`;

/** HCL that sets every write-only value in an attribute to null. Returns undefined if there is none. */
function writeOnlyAsNull({ type, writeOnly }: Attribute): string | undefined {
  if (writeOnly) return "null";
  if (type.kind !== "object") return undefined;
  const fields = Object.entries(type.schema).flatMap(([name, attribute]) => {
    const value = writeOnlyAsNull(attribute);
    return value ? `${name} = ${value}` : [];
  });
  return fields.length > 0 ? `{ ${fields.join(", ")} }` : undefined;
}

function defaultFor(type: string, name: string, attribute: Attribute): string | undefined {
  if (attribute.presence === "required" || attribute.presence === "optional") return undefined;
  if (name === "id") return `"${uuidFor(type)}"`;
  if (name.endsWith("_id") && name !== "auth_id")
    return `"${uuidFor(`astra_${name.slice(0, -"_id".length)}`)}"`;
  if (name === "role_constraint") return `"namespaces:id='${uuidFor(type)}'.*"`;
  return writeOnlyAsNull(attribute);
}

function mockBlock(keyword: string, { name: type, schema }: { name: string; schema: Schema }): string[] {
  const defaults = Object.entries(schema).flatMap(([name, attribute]) => {
    const value = defaultFor(type, name, attribute);
    return value ? { name, value } : [];
  });
  const width = Math.max(...defaults.map(({ name }) => name.length));
  const lines = defaults.map(({ name, value }) => `    ${name.padEnd(width)} = ${value}\n`);
  return lines.length > 0 ? [`${keyword} "${type}" {\n  defaults = {\n${lines.join("")}  }\n}`] : [];
}

export const mockDefaults = (): string =>
  `${[
    HEADER,
    ...astraProvider.resources.flatMap((type) => mockBlock("mock_resource", type)),
    ...astraProvider.dataSources.flatMap((type) => mockBlock("mock_data", type)),
  ].join("\n\n")}\n`;
