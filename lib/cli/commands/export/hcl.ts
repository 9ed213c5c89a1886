import { escapeHcl } from "../../../../providers/astra/text/escapes";
import { REQUIREMENTS_HCL } from "../../../install/package";
import { Block, Placeholder, ValueFile, type Model, type ExportedAccount } from "./model";

const addressOf = ({ type, name, importId }: Block): string => `${importId ? "" : "data."}${type}.${name}`;

const keyOf = (key: string): string => (/^[a-z_][\w-]*$/i.test(key) && key !== "for" ? key : valueOf(key));

function valueOf(value: unknown): string {
  if (value instanceof Block)
    return `${addressOf(value)}.${value.type === "astra_namespace" ? "role_constraint" : "id"}`;
  if (value instanceof Placeholder) return `{ env = "${value.env}" }`;
  if (value instanceof ValueFile) return `file("\${path.module}/${value.path}")`;
  if (typeof value === "string") return `"${escapeHcl(value)}"`;
  if (Array.isArray(value)) return `[${value.map(valueOf).join(", ")}]`;
  if (typeof value !== "object" || value === null) return String(value);
  const entries = Object.entries(value).filter(([, inner]) => inner !== null);
  return `{ ${entries.map(([key, inner]) => `${keyOf(key)} = ${valueOf(inner)}`).join(", ")} }`;
}

/** Aligned as `terraform fmt` would. */
function blockText(header: string, attributes: [name: string, text: string][]): string {
  const width = Math.max(...attributes.map(([name]) => name.length));
  return `${header} {\n${attributes.map(([name, text]) => `  ${name.padEnd(width)} = ${text}`).join("\n")}\n}\n`;
}

function declaration(block: Block): string {
  const attributes = Object.entries(block.attributes).map(([name, value]): [string, string] => [
    name,
    valueOf(value),
  ]);
  if (block.dependsOn.length > 0)
    attributes.push(["depends_on", `[${block.dependsOn.map(addressOf).join(", ")}]`]);
  return blockText(`${block.importId ? "resource" : "data"} "${block.type}" "${block.name}"`, attributes);
}

export function hclFiles(
  { blocks }: Model,
  { endpoint, accountId }: ExportedAccount,
): Record<string, string> {
  const head = [
    `${REQUIREMENTS_HCL}\n`,
    blockText('provider "astra"', [
      ["endpoint", valueOf(endpoint)],
      ["account_id", valueOf(accountId)],
    ]),
  ];
  const imports = blocks.flatMap((block) =>
    block.importId
      ? blockText("import", [
          ["to", addressOf(block)],
          ["id", valueOf(block.importId)],
        ])
      : [],
  );
  return {
    "main.tf": [...head, ...blocks.map(declaration)].join("\n"),
    "imports.tf": ["# Delete this file after the first apply.\n", ...imports].join("\n"),
  };
}
