// One account before and after a plan.
import { TOKENS } from "../../../providers/astra/api/wire/identity";
import { SETTINGS } from "../../../providers/astra/api/wire/settings";
import { Inventory } from "../../../providers/astra/core/catalog/inventory";
import type { Names } from "../account/names";
import type { AccountObjects } from "../view/objects";
import { hostThatIsReset, ofType, type Change } from "./changes";
import { Draft } from "./draft";
import { holdUpDeletions, type HeldUp } from "./held-up";
import { layIdentity } from "./identity";
import { layProtection } from "./protection";
import { layThroughCatalog } from "./through-catalog";

export interface PredictedAccount {
  readonly id: string;
  /** Absent if the account was not read. All that is known of it then comes from the plan's prior state. */
  readonly objects?: AccountObjects;
  /** Its `live` is the account before the plan, and its `inventory` the account after. */
  readonly draft: Draft;
  /** The change that resets LDAP, and the host that LDAP had. */
  readonly reset?: { readonly change: Change; readonly host: string };
  readonly heldUp: readonly HeldUp[];
}

/** A change that would create the object as the plan found it. */
function asFound(change: Change): Change {
  const { before, resource } = change;
  const created = { actions: ["create"], before: null, after: before, after_unknown: {} };
  return {
    ...change,
    ...created,
    action: "create",
    undecided: false,
    resource: { ...resource, change: { ...resource.change, ...created } },
  };
}

/** Who has access in an account that was not read, as far as the plan's prior state shows. */
function fromPriorState(id: string, changes: readonly Change[], names: Names): Draft {
  const draft = new Draft(new Inventory(id), changes.filter(({ before }) => before).map(asFound));
  layThroughCatalog(draft, "astra_ldap_setting");
  layIdentity(draft, names, false);
  return draft;
}

function draftOf(id: string, changes: readonly Change[], names: Names, objects?: AccountObjects): Draft {
  if (objects) {
    const live = objects.inventory.copy();
    live.add(TOKENS, [...objects.tokens.values()].flat());
    return new Draft(live, changes);
  }
  const found = fromPriorState(id, changes, names);
  const draft = new Draft(found.inventory, changes);
  for (const [standInId, standIn] of found.standIns) draft.standIns.set(standInId, standIn);
  return draft;
}

/** `changes` are those of this account. */
export function predictAccount(
  id: string,
  changes: readonly Change[],
  names: Names,
  objects?: AccountObjects,
): PredictedAccount {
  const draft = draftOf(id, changes, names, objects);
  const [reset] = ofType(changes, "astra_ldap_setting").flatMap((change) => {
    const host = hostThatIsReset(change, objects?.inventory.all(SETTINGS)[0]);
    return host ? { change, host } : [];
  });
  for (const type of ["astra_ldap_setting", "astra_certificate", "astra_license"])
    layThroughCatalog(draft, type);
  layProtection(draft);
  layIdentity(draft, names, reset !== undefined);
  return { id, objects, draft, reset, heldUp: holdUpDeletions(draft) };
}
