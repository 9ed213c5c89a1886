// The roles that someone has, by their own bindings and through their groups.
import { GROUPS } from "../../../../providers/astra/api/wire/identity";
import type { Inventory } from "../../../../providers/astra/core/catalog/inventory";
import type { Held } from "../../../../providers/astra/inputs/roles";
import { heldBy, type Row } from "../../view/principals";

export interface HeldThrough extends Held {
  /** The name of the group that gives the role. */
  readonly group: string | null;
}

/** The row's own roles come first, in the order of its `grants`. */
export function allHeldBy(
  { id, groups = [] }: Pick<Row, "id" | "groups">,
  inventory: Inventory,
): HeldThrough[] {
  const theirs = [...new Set(groups.map(({ dn }) => dn))].flatMap((dn) =>
    inventory.where(GROUPS, "authID", dn),
  );
  return [
    ...heldBy(id, inventory).map((it) => ({ ...it, group: null })),
    ...theirs.flatMap((group) => heldBy(group.id, inventory).map((it) => ({ ...it, group: group.name }))),
  ];
}
