// Writes the file of ids that a TypeScript export imports.
import { typeNamed } from "../../../../providers/astra/catalog";
import { singleCertificate } from "../../../../providers/astra/inputs/pem";
import { checkConstrainable, checkConstraint } from "../../../../providers/astra/inputs/roles";
import { ValueFile, type Block } from "./model";
import type { Places } from "./places";
import { literalOf } from "./printer";

export const IMPORTS_FILE = "imports.yaml";

function checkAsNew({ type, attributes }: Block): void {
  const { pem, role, role_constraints: constraints } = attributes;
  for (const [name, value] of Object.entries(attributes))
    if (typeof value === "string") typeNamed(type)?.schema[name]?.checkSent?.(value);
  if (pem instanceof ValueFile) singleCertificate(pem.content);
  if (!Array.isArray(constraints)) return;
  checkConstrainable(role, constraints);
  for (const constraint of constraints) if (typeof constraint === "string") checkConstraint(constraint);
}

/** A construct accepts a flawed value only while it is imported. Such an import must outlive the file of ids. */
export function mustStayImported(block: Block): boolean {
  try {
    if (block.importId) checkAsNew(block);
    return false;
  } catch {
    return true;
  }
}

export function importsText(blocks: readonly Block[], places: Places): string {
  const lines = blocks
    .filter((block) => block.importId && !mustStayImported(block))
    .map((block) => `${literalOf(places.pathOf(block))}: ${literalOf(block.importId)}\n`);
  return `# The objects that Astra already has. Delete this file after the first deploy.\n${lines.sort().join("")}`;
}
