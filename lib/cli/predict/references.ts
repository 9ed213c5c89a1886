// Finds the id that an attribute will hold, also where the plan does not show it yet.
import type { Item, Kind } from "../../../providers/astra/api/wire/kind";
import { CLUSTERS } from "../../../providers/astra/api/wire/topology";
import { referenceOf, typeNamed } from "../../../providers/astra/catalog";
import { textIn, type ResourceChange } from "../terraform/plan-json";
import type { Change } from "./changes";
import type { Concern, Draft } from "./draft";

/** A cluster and its managed cluster have one id. */
const kindOf = (type: string): Kind<Item> | undefined =>
  type === "astra_managed_cluster" ? CLUSTERS : typeNamed(type)?.catalog.kind;

/** Whether the code sets the attribute. One that it leaves out is unknown in a create, but keeps what Astra has. */
export function isGiven({ stack, resource }: Change, attribute: string): boolean {
  const expression = stack.configuration.blockOf(resource)?.expressions[attribute];
  return expression !== undefined && expression.constant_value !== null;
}

/** A look-up that waits for apply still shows what it will look for. */
function lookedUp(
  { inventory }: Draft,
  { change: { after } }: ResourceChange,
  kind: Kind<Item>,
): string | undefined {
  const cluster = textIn(after, "cluster_id");
  const found = inventory
    .where(kind as Kind<Item & { name: string; clusterID?: string }>, "name", textIn(after, "name") ?? "")
    .filter((it) => !cluster || it.clusterID === cluster);
  return found.length === 1 ? found[0]?.id : undefined;
}

function followed(draft: Draft, change: Change, attribute: string): string | undefined {
  const source = change.stack.configuration.soleTargetOf(change.resource, attribute);
  const kind = kindOf(referenceOf(change.astraType, attribute) ?? "");
  if (!source || !kind || kindOf(source.type) !== kind) return undefined;
  const planned = draft.changeOf(source);
  return planned ? draft.idOf(planned) : lookedUp(draft, source, kind);
}

/** Returns an empty id if the plan does not tell, and then notes a gap in each of `concerns`. */
export function resolve(draft: Draft, change: Change, attribute: string, ...concerns: Concern[]): string {
  const id = textIn(change.after, attribute)?.toLowerCase() ?? followed(draft, change, attribute);
  if (!id) for (const concern of concerns) draft.noteUnknown(change, attribute, concern);
  return id ?? "";
}
