// The provider's messages name HCL attributes. Someone who uses the constructs knows those under other names.
import type { Diagnostic } from "../../plugin/diagnostics";
import { isInput, type Schema } from "../../plugin/schema";

export const camelCase = (name: string): string =>
  name.replace(/_(.)/g, (_, letter: string) => letter.toUpperCase());

/** The attributes whose prop does not follow the rule. */
const IRREGULAR: Readonly<Record<string, string>> = {
  auth_id: "dn",
  bind_dn: "dn",
  destination_cluster_id: "to",
  hook_source_id: "script",
  namespace_mapping: "namespaces",
};

/** The prop for an attribute of a resource or data source. A construct takes an object where HCL takes an id. */
export const propName = (attribute: string): string =>
  IRREGULAR[attribute] ?? camelCase(attribute.replace(/_id$/, ""));

/** Adds the prop's name for each attribute that a message mentions, unless the message has it already. */
export function withPropNames(diagnostic: Diagnostic, schema: Schema): Diagnostic {
  const words = new Set(`${diagnostic.summary} ${diagnostic.detail}`.match(/\w+/g));
  const differing = Object.entries(schema)
    .filter(([name, attribute]) => isInput(attribute) && words.has(name) && propName(name) !== name)
    .filter(([name]) => !diagnostic.detail.includes(`${propName(name)} in TypeScript`))
    .map(([name]) => `${name} is the prop ${propName(name)}`);
  if (differing.length === 0) return diagnostic;
  return { ...diagnostic, detail: `${diagnostic.detail}\n\nIn TypeScript, ${differing.join(", and ")}.` };
}
