// Finds what Terraform has destroyed in state but left in Astra, by its label. Release 0.2.0 did that to most types. Now only
// a role binding whose replacement failed midway can be left so.
import { CREDENTIAL_USERS } from "../../../providers/astra/api/use-rules";
import { CREDENTIALS } from "../../../providers/astra/api/wire/credentials";
import { EXECUTION_HOOKS, HOOK_SOURCES } from "../../../providers/astra/api/wire/hooks";
import { isLeftWithRole, ROLE_BINDINGS } from "../../../providers/astra/api/wire/identity";
import type { Item, Kind } from "../../../providers/astra/api/wire/kind";
import { hasParkedLabel, labelOf, PARKED_CREDENTIAL_LABEL } from "../../../providers/astra/api/wire/labels";
import { catalog } from "../../../providers/astra/catalog";
import type { Inventory } from "../../../providers/astra/core/catalog/inventory";

function hasEffect(kind: Kind<Item>, item: Item & { enabled?: boolean }, inventory: Inventory): boolean {
  if (kind === HOOK_SOURCES) return inventory.all(EXECUTION_HOOKS).some((it) => it.hookSourceID === item.id);
  return item.enabled !== false;
}

/** By id: whether the parked object still has an effect. */
export function parkedIn(inventory: Inventory): Map<string, boolean> {
  const parked = new Map<string, boolean>();
  for (const { kind } of catalog.map((type) => type.catalog).filter((it) => it.kind !== ROLE_BINDINGS))
    for (const item of inventory.all(kind).filter(hasParkedLabel))
      parked.set(item.id, hasEffect(kind, item, inventory));
  for (const { id } of inventory.all(ROLE_BINDINGS).filter(isLeftWithRole)) parked.set(id, true);
  for (const user of CREDENTIAL_USERS.flatMap((kind) => inventory.all(kind))) {
    const id = inventory.get(CREDENTIALS, labelOf(user, PARKED_CREDENTIAL_LABEL) ?? "")?.id;
    if (id) parked.set(id, parked.get(id) === true || user.credentialID === id);
  }
  return parked;
}
