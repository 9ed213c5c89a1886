// What may stop working after a change, though the plan does not touch it.
import { nounOf, typeNamed } from "../../../../providers/astra/catalog";
import type { Location } from "../../terraform/planned-stack";
import { destroysObject } from "../../plan/changes";
import { placeOf, type BeforeAndAfter } from "../../plan/before-and-after";

export interface Risk extends Location {
  readonly kind: string;
  readonly name: string;
  readonly account: string | null;
  readonly risk: string;
}

export const findRisks = (beforeAndAfter: BeforeAndAfter): Risk[] =>
  beforeAndAfter.changes.flatMap((change) => {
    const { astraType, before, after, resource, account } = change;
    const inventory = beforeAndAfter.accounts.inventoryOf(account);
    const meanings = typeNamed(astraType)?.catalog.meanings;
    const risk =
      before && inventory && meanings?.risks?.(before, destroysObject(change) ? null : after, inventory);
    if (!risk) return [];
    const name = beforeAndAfter.names.ofResource(astraType, before, resource.change.before_sensitive);
    return {
      kind: nounOf(astraType),
      name: name ?? resource.address,
      risk,
      ...placeOf(change, beforeAndAfter),
    };
  });
