// Finds two resources in one plan that mean the same object. Terraform tells a provider no addresses, and may plan one
// resource several times, so a second call is not yet a second resource.
import { isDeepStrictEqual } from "node:util";
import type { Proposal } from "../../../plugin/definitions";
import { Refusal } from "../../../plugin/diagnostics";
import type { Schema } from "../../../plugin/schema";
import type { Fields } from "../../../plugin/values";
import { runState, type Session } from "../session";

/** One call of a `plan` hook. */
export type Declaration = Pick<Proposal<Schema>, "config" | "prior" | "state">;

/** Something that only one resource may have, such as an email or a file. */
export interface Exclusive {
  /** The same for every resource that wants it. */
  readonly key: string;
  /** Whether an object with these values has it. */
  readonly isHeldBy: (values: Fields) => boolean;
}

const declarationsIn = runState(() => new Map<string, Declaration[]>());

function isRepeat(earlier: Declaration, { config, prior, state }: Declaration, wanted: Exclusive): boolean {
  if (!isDeepStrictEqual(earlier.config, config)) return false;
  // Every resource for the LDAP setting has the same id, but a claim of its own.
  if (prior) return prior.id === earlier.prior?.id && prior.claim === earlier.prior?.claim;
  // An update turns into a create if the refresh in between finds its object gone.
  if (earlier.prior) return state.isGone(earlier.prior.id);
  // A tainted object is planned as a create each time. Without an object in state, there is nothing to refresh and plan again.
  return state.some(wanted.isHeldBy);
}

/** Records that a resource wants something, and returns the other resources that have wanted it so far. */
export function twinsOf(
  session: Session,
  { config, prior, state }: Declaration,
  wanted: Exclusive,
): Declaration[] {
  const declarations = declarationsIn(session);
  const declaration = { config, prior, state };
  const others = (declarations.get(wanted.key) ?? []).filter((it) => !isRepeat(it, declaration, wanted));
  declarations.set(wanted.key, [...others, declaration]);
  return others;
}

/** This knows only the resources that Terraform has planned so far. Those include all that the caller refers to. */
export const isWanted = (session: Session, key: string): boolean => declarationsIn(session).has(key);

export interface Unique extends Exclusive {
  readonly type: string;
  readonly noun: string;
  readonly name: string;
}

export const declaredTwice = ({ type, noun, name }: Unique): Refusal =>
  new Refusal(
    `The ${noun} ${name} is declared twice`,
    `Another ${type} in this plan names the same ${noun}, perhaps in another spelling, and Astra allows one. Remove either, and refer to the other.`,
  );

/** Refuses a second resource for the same object. Two that both hold the object already cause no write, and pass. */
export function requireNoTwin(session: Session, declaration: Declaration, object: Unique): void {
  const twins = twinsOf(session, declaration, object);
  const holdsIt = ({ prior }: Declaration): boolean => prior !== null && object.isHeldBy(prior);
  if (twins.length > 0 && ![declaration, ...twins].every(holdsIt)) throw declaredTwice(object);
}
