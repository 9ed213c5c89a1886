// Someone who is locked out in an emergency, by hand, is still in the code. The next apply would let them back in.
import type { Proposal } from "../../../plugin/definitions";
import type { Schema } from "../../../plugin/schema";
import { hasUnknown, type Fields } from "../../../plugin/values";
import { isUuid } from "../../inputs/checks";
import type { CatalogEntry } from "../catalog/entry";
import type { Context } from "../session";
import type { Recognition } from "../store/recognition";

/** For `givesBack`: the object gives access while it exists and, if it has that attribute, while `flag` is true. */
export const switchedBy =
  (flag = "") =>
  (stored: Fields, live: Fields | null, planned: Fields): boolean =>
    planned[flag] !== false && (!live || (stored[flag] === true && live[flag] === false));

export function warnOfRestoredAccess(
  { catalog, recognition }: { catalog: CatalogEntry; recognition: Recognition<Schema> },
  { prior, planned, replacing, state }: Proposal<Schema>,
  { session, warn }: Context,
): void {
  if (!catalog.meanings.givesBack || replacing || session.isApplying) return;
  const identity = recognition.identify(planned);
  const stored = prior
    ? state.get(prior.id)
    : identity && state.gone().find((it) => recognition.identify(it) === identity);
  const known = Object.fromEntries(Object.entries(planned).filter(([, value]) => !hasUnknown(value)));
  if (!stored || !isUuid(String(stored.id)) || !catalog.meanings.givesBack(stored, prior, known)) return;
  warn(
    `This plan gives back access that was taken away in Astra: ${catalog.noun} ${recognition.nameOf(stored)}`,
    `It was ${prior ? "changed" : "deleted"} outside Terraform, and this apply undoes that. If it was meant to last, do not apply. Make the same change in your code first.`,
  );
}
