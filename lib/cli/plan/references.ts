// Names the object that an attribute refers to, also if the plan has yet to create it.
import { qualified, referenceOf, typeNamed } from "../../../providers/astra/catalog";
import type { Names } from "../account/names";
import { textIn, type ResourceChange } from "../terraform/plan-json";
import type { PlannedStack } from "../terraform/planned-stack";

/** The name that a planned object will have, if the plan shows it. */
function plannedName(resource: ResourceChange, stack: PlannedStack, names: Names): string | undefined {
  const { type, change } = resource;
  const own = names.ofResource(type, change.after, change.after_sensitive);
  if (own) return own;
  // A schedule is named after its app, and a managed cluster after its cluster.
  const [namedAfter = ""] =
    type === "astra_managed_cluster" ? ["cluster_id"] : (typeNamed(type)?.catalog.namedBy ?? []);
  const parent = referenceOf(type, namedAfter) && nameOfReference(resource, namedAfter, stack, names);
  return parent ? qualified(parent, type, change.after) : undefined;
}

/** An object whose name is not known yet, such as a new cluster, is called by its place in the code. */
export function nameOfReference(
  resource: ResourceChange,
  attribute: string,
  stack: PlannedStack,
  names: Names,
): string | undefined {
  const id = textIn(resource.change.after, attribute);
  if (id) return names.of(id);
  const target = stack.referencedBy(resource, attribute);
  return target && (plannedName(target, stack, names) ?? `(${stack.locate(target).path ?? target.address})`);
}
