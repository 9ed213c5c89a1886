// Names the object that an attribute refers to, also if the plan has yet to create it.
import { qualified, referenceOf, typeNamed } from "../../../providers/astra/catalog";
import type { Names } from "../account/names";
import { textIn, type ResourceChange } from "../terraform/plan-json";
import type { PlannedStack } from "../terraform/planned-stack";

type Naming = (
  resource: ResourceChange,
  attribute: string,
  stack: PlannedStack,
  names: Names,
) => string | undefined;

/** An object whose name is not known yet, such as a new cluster, is called by its place in the code. */
export const nameByPlace = (stack: PlannedStack, resource: ResourceChange): string =>
  `(${stack.locate(resource).path ?? resource.address})`;

function naming(otherwise: (stack: PlannedStack, resource: ResourceChange) => string | undefined): Naming {
  const nameOf: Naming = (resource, attribute, stack, names) => {
    const id = textIn(resource.change.after, attribute);
    if (id) return names.of(id);
    const target = stack.referencedBy(resource, attribute);
    if (!target) return undefined;
    const { type, change } = target;
    const own = names.ofResource(type, change.after, change.after_sensitive);
    if (own) return own;
    // A schedule is named after its app, and a managed cluster after its cluster.
    const [namedAfter = ""] =
      type === "astra_managed_cluster" ? ["cluster_id"] : (typeNamed(type)?.catalog.namedBy ?? []);
    const parent = referenceOf(type, namedAfter) && nameOf(target, namedAfter, stack, names);
    return parent ? qualified(parent, type, change.after) : otherwise(stack, target);
  };
  return nameOf;
}

export const nameOfReference = naming(nameByPlace);

/** Returns undefined unless the plan shows the name itself. */
export const knownNameOfReference = naming(() => undefined);
