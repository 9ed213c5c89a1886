// The entry in state for one adopted object, as near as can be to the one that a deploy would have written.
import { overlay } from "../../../../providers/plugin/equality";
import type { Type } from "../../../../providers/plugin/schema";
import { stateVersion, withDefaults } from "../../../../providers/plugin/upgrade";
import { hasUnknown, isBlank, mapFields } from "../../../../providers/plugin/values";
import { blockAddressOf } from "../../terraform/configuration";
import type { Graph } from "../../terraform/graph";
import type { Fields } from "../../terraform/plan-json";
import type { Pair } from "./creates";

export interface Instance {
  readonly index_key?: string | number;
  readonly deposed?: string;
  readonly schema_version?: number;
  readonly attributes?: Fields;
  readonly sensitive_attributes?: Step[][];
  readonly dependencies?: string[];
}

type Step = { type: "get_attr"; value: string } | { type: "index"; value: { value: unknown; type: string } };

export async function importedValues({ type, live, planned, context }: Pair): Promise<Fields> {
  const { schema, catalog } = type;
  // Without its parent's id, the import of a schedule or token would search every parent.
  const key = [catalog.kind.under && type.recognition.parentOf?.(live), live.id].filter(Boolean).join("/");
  const imported = await type.import(key, context);
  const reported: Fields = { ...imported, ...(await type.read(withDefaults(schema, imported), context)) };
  // Astra reveals neither a password nor where a token's value went. Unless state takes the code's word for those, the next
  // apply would put every password back to the first one, and replace every token. Flags such as delete_backups stay off.
  const { credentials = [], neutral = [] } = catalog.meanings;
  const known = mapFields(planned, (value) => (hasUnknown(value) ? null : value));
  const trusted = [...credentials, ...neutral, "timeouts"].filter(
    (name) =>
      (reported[name] === undefined || (credentials.includes(name) && isBlank(reported[name]))) &&
      (known[name] ?? null) !== null,
  );
  // A neutral secret, such as the seed, is never sent again. So state may say just what the code says, even nothing.
  const unsent = neutral.filter((name) => schema[name]?.mayBeBlank && isBlank(reported[name]));
  const values = withDefaults(schema, {
    ...reported,
    ...Object.fromEntries([...trusted, ...unsent].map((name) => [name, known[name]])),
  });
  // State keeps the code's spelling of a value that means the same.
  return overlay(schema, known, values);
}

/** Turns a plan's tree of marks into the paths that state has. */
function markedPaths(marks: unknown, type: Type | undefined): Step[][] {
  if (marks === true) return [[]];
  if (!type || typeof marks !== "object" || marks === null) return [];
  return Object.entries(marks).flatMap(([key, inner]): Step[][] => {
    const below = (step: Step, innerType?: Type): Step[][] =>
      markedPaths(inner, innerType).map((path) => [step, ...path]);
    // Some engines take a mark that only the schema gives for a change, and all of them add it again by themselves.
    if (type.kind === "object")
      return type.schema[key]?.sensitive
        ? []
        : below({ type: "get_attr", value: key }, type.schema[key]?.type);
    if (!("element" in type)) return [];
    const value =
      type.kind === "map" ? { value: key, type: "string" } : { value: Number(key), type: "number" };
    return below({ type: "index", value }, type.element);
  });
}

export const instanceOf = ({ resource, type }: Pair, attributes: Fields, graph: Graph): Instance => ({
  index_key: resource.index,
  schema_version: stateVersion(type),
  attributes,
  sensitive_attributes: markedPaths(resource.change.after_sensitive, { kind: "object", schema: type.schema }),
  // Once the code is removed, only these tell Terraform the order in which to destroy.
  dependencies: graph.dependenciesOf(blockAddressOf(resource)),
});
