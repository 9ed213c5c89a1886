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
/** The objects that a refresh has found gone, as state had them, by type and identity. */
const goneIn = runState(() => new Map<string, Fields>());

function keyOf({ name, recognition }: Type, values: Fields): string | undefined {
  const identity = recognition.identify(values);
  return identity ? `${name} ${identity}` : undefined;
}

function warnIfGivenBack(
  { catalog, recognition }: Type,
  stored: Fields,
  live: Fields | null,
  planned: Fields,
  { warn }: Context,
): void {
  if (!isUuid(String(stored.id)) || !catalog.meanings.givesBack?.(stored, live, planned)) return;
  if (live && stored.enabled === false)
    return warn(
      `This plan enables the disabled ${catalog.noun} ${recognition.nameOf(stored)}`,
      "State does not tell whether your code disabled them, or someone locked them out in Astra. If the lock-out was meant to last, do not apply. Disable them in your code.",
    );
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
  if (!type.catalog.meanings.givesBack || replacing || context.session.hasWritten) return;
  const key = keyOf(type, planned);
  const stored = prior ? state.get(prior.id) : key && goneIn(context.session).get(key);
  const known = Object.fromEntries(Object.entries(planned).filter(([, value]) => !hasUnknown(value)));
  if (stored) warnIfGivenBack(type, stored, prior, known, context);
  else if (!prior && key) createsIn(context.session).set(key, known);
}

/** For an object that a refresh finds gone. Its create may be at another address, which Terraform may have planned first. */
export function warnIfCreatedAgain(type: Type, stored: Fields, context: Context): void {
  const key = keyOf(type, stored);
  const gone = goneIn(context.session);
  // Some engines have an object read twice before its removal.
  if (!key || gone.get(key)?.id === stored.id) return;
  gone.set(key, stored);
  const planned = createsIn(context.session).get(key);
  if (planned) warnIfGivenBack(type, stored, null, planned, context);
}
