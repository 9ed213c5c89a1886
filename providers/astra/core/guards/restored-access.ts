// Someone who is locked out in an emergency, by hand, is still in the code. The next apply would let them back in.
import type { Proposal } from "../../../plugin/definitions";
import type { Schema } from "../../../plugin/schema";
import { hasUnknown, type Fields } from "../../../plugin/values";
import { isUuid } from "../../inputs/checks";
import type { CatalogEntry } from "../catalog/entry";
import type { Recognition } from "../recognition";
import { runState, type Context } from "../session";

/** For `givesBack`: the object gives access while it exists and, if it has that attribute, while `flag` is true. */
export const switchedBy =
  (flag = "") =>
  (stored: Fields, live: Fields | null, planned: Fields): boolean =>
    planned[flag] !== false && (!live || (stored[flag] === true && live[flag] === false));

interface Type {
  readonly name: string;
  readonly catalog: CatalogEntry;
  readonly recognition: Recognition<Schema>;
}

/** The known values of this plan's creates, by type and identity. */
const createsIn = runState(() => new Map<string, Fields>());

function warnIfGivenBack(
  { catalog, recognition }: Type,
  stored: Fields,
  live: Fields | null,
  planned: Fields,
  { warn }: Context,
): void {
  if (!isUuid(String(stored.id)) || !catalog.meanings.givesBack?.(stored, live, planned)) return;
  warn(
    `This plan gives back access that was taken away in Astra: ${catalog.noun} ${recognition.nameOf(stored)}`,
    `It was ${live ? "changed" : "deleted"} outside Terraform, and this apply undoes that. If it was meant to last, do not apply. Make the same change in your code first.`,
  );
}

export function warnOfRestoredAccess(
  type: Type,
  { prior, planned, replacing, state }: Proposal<Schema>,
  context: Context,
): void {
  const { catalog, recognition } = type;
  if (!catalog.meanings.givesBack || replacing || context.session.isApplying) return;
  const identity = recognition.identify(planned);
  const stored = prior
    ? state.get(prior.id)
    : identity && state.gone().find((it) => recognition.identify(it) === identity);
  const known = Object.fromEntries(Object.entries(planned).filter(([, value]) => !hasUnknown(value)));
  if (stored) warnIfGivenBack(type, stored, prior, known, context);
  else if (!prior && identity) createsIn(context.session).set(`${type.name} ${identity}`, known);
}

/** For an object that a refresh finds gone. Its create may be at another address, which Terraform may have planned first. */
export function warnIfCreatedAgain(type: Type, stored: Fields, context: Context): void {
  const planned = createsIn(context.session).get(`${type.name} ${type.recognition.identify(stored) ?? ""}`);
  if (planned) warnIfGivenBack(type, stored, null, planned, context);
}
