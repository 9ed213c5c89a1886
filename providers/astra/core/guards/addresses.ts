// Refuses a plan that wants an object at two addresses, deletes it at one and wants it at another, or creates what
// Astra has already. Terraform tells a provider no addresses, so the objects are matched by what they are.
import type { Proposal } from "../../../plugin/definitions";
import { Refusal } from "../../../plugin/diagnostics";
import type { Schema } from "../../../plugin/schema";
import { unknownAsNull, type Fields } from "../../../plugin/values";
import { noneIfUnavailable } from "../../api/errors";
import { quote } from "../../inputs/input-error";
import { wouldBeReplaced } from "../adoption";
import type { Recognition } from "../recognition";
import { runState, type Context, type Session } from "../session";
import { alreadyExists } from "../store/find";
import { declaredTwice, isWanted, requireNoTwin, type Unique } from "./twins";

interface Type {
  /** Such as `astra_user`. */
  readonly name: string;
  readonly schema: Schema;
  readonly recognition: Recognition<Schema>;
}

/** What one plan does to an object at the address that it leaves, and at the address where it arrives. */
interface AddressChange {
  readonly leaves?: "deleted" | "edited";
  readonly arrives?: "created" | "edited" | "kept";
  /** The values at the old address, and at the new one. */
  readonly from?: Fields;
  readonly to?: Fields;
}

const plannedAddressesIn = runState(() => ({
  changes: new Map<string, AddressChange>(),
  /** The keys of the unique values that this apply has begun to create. */
  created: new Set<string>(),
  typesCreated: new Set<string>(),
  /** The ids of the objects whose unique value this plan changes, or may change. */
  renamed: new Set<string>(),
}));

/**
 * `createsAny`, `isDeclared` and `isRenamedByPlan` know only the resources that Terraform has planned so far. Those include everything
 * that the calling resource refers to.
 */
export const createsAny = (session: Session, type: string): boolean =>
  plannedAddressesIn(session).typesCreated.has(type);
export const isDeclared = (session: Session, type: string, key: string): boolean =>
  isWanted(session, `${type} ${key}`);

export const isRenamedByPlan = (session: Session, id: string): boolean =>
  plannedAddressesIn(session).renamed.has(id);

export const moveAdvice = (type: string): string =>
  [
    "If it only has a new address, move it:",
    '  TypeScript:  construct.movedFrom("old/construct/path")',
    `  HCL:         moved {\n                 from = ${type}.OLD\n                 to   = ${type}.NEW\n               }`,
    'If Terraform ignores the move, as it may after a failed apply, run "terraform state mv".',
  ].join("\n");

export const FORGET_ADVICE =
  'If state holds it twice, drop the old address with a removed block or "terraform state rm", which deletes nothing.';

/** If Terraform's second plan of a create fails, it does not take back the object that it had just deposed. */
export const deposedAdvice = (nextStep: "import it" | "plan again"): string =>
  `If a failed apply with create_before_destroy left it deposed, run "terraform state rm ADDRESS", which deletes nothing, and ${nextStep}.`;

const TWO_APPLIES = "If you do mean this change, make it in two applies.";

function tracked(
  { name: type, recognition }: Type,
  values: Fields,
  keyOf: (values: Fields) => string | undefined,
): Unique | undefined {
  const key = keyOf(values);
  if (key === undefined) return undefined;
  return {
    type,
    noun: recognition.noun,
    name: recognition.nameOf(unknownAsNull(values) as Fields),
    key: `${type} ${key}`,
    isHeldBy: (other) => keyOf(other) === key,
  };
}

const byId = (type: Type, values: Fields): Unique | undefined =>
  type.recognition.sharesId ? undefined : tracked(type, values, ({ id }) => `id ${String(id)}`);

const byUniqueValue = (type: Type, values: Fields): Unique | undefined =>
  type.recognition.unique && tracked(type, values, type.recognition.identify);

function record(session: Session, key: string, side: AddressChange): AddressChange {
  const change = { ...plannedAddressesIn(session).changes.get(key), ...side };
  plannedAddressesIn(session).changes.set(key, change);
  return change;
}

/** For an object that Astra can hold twice. Call this for each side, in any order. It returns true for the second one. */
export function isDeletedAndCreated(session: Session, key: string, side: "deleted" | "created"): boolean {
  if (session.hasWritten) return false;
  const { leaves, arrives } = record(session, key, side === "deleted" ? { leaves: side } : { arrives: side });
  return leaves !== undefined && arrives !== undefined;
}

/** A move keeps an object only if Astra can make the other changes in place. */
function replacedAllTheSame(schema: Schema, noun: string, { from, to }: AddressChange): string {
  const causes = from && to ? wouldBeReplaced(schema, to, from) : [];
  if (causes.length === 0) return "";
  return `\n\nAstra cannot change ${causes.join(" or ")}, so a move does not keep this ${noun}. With the move, the plan shows a replacement: the ${noun} is deleted, with all that belongs to it, and then created again.`;
}

/**
 * Records that an object leaves or arrives at an address. If both happen without a `moved` block, the second is
 * refused.
 */
function track(session: Session, { schema }: Type, object: Unique | undefined, side: AddressChange): void {
  if (!object) return;
  const { type, noun, name, key } = object;
  const change = record(session, key, side);
  const { leaves, arrives } = change;
  if (!leaves || !arrives) return;
  if (leaves === "edited" || arrives === "edited") {
    throw new Refusal(
      `${name} passes from one ${noun} to another`,
      `One address gives it up in this plan while another takes it, as after a swap or a shift in a list. Each ${noun} would keep all else that it has, under the other's name.\n\n${moveAdvice(type)}\nA swap needs a third address to move through. ${TWO_APPLIES}`,
    );
  }
  throw new Refusal(
    `The ${noun} ${name} would be deleted at its old address`,
    `This plan destroys it at one address and ${arrives === "kept" ? "keeps" : "creates"} it at another.${replacedAllTheSame(schema, noun, change)}\n\n${moveAdvice(type)}\n${arrives === "kept" ? FORGET_ADVICE : `${deposedAdvice("plan again")}\n${TWO_APPLIES}`}`,
  );
}

/**
 * For a create whose unique value Astra may not enforce. A plan cannot see twins under a parent whose id is not known
 * yet, so the apply refuses the second one.
 */
export function requireOneCreate(type: Type, planned: Fields, session: Session): void {
  const object = byUniqueValue(type, planned);
  if (!object) return;
  const { created } = plannedAddressesIn(session);
  if (created.has(object.key)) throw declaredTwice(object);
  created.add(object.key);
}

/** The object in Astra that has the planned unique value. Astra's filter is exact, and Astra lower-cases some values. */
async function findHolder(
  { recognition }: Type,
  proposal: Proposal<Schema>,
  context: Context,
): Promise<Fields | undefined> {
  const { planned } = proposal;
  const { unique, identify } = recognition;
  const { session } = context;
  if (!unique || !session.connected || (await unique.mayBeFreed?.(proposal, context))) return undefined;
  const { attribute, field } = unique;
  const spelling = String(planned[attribute]);
  const clauses = field
    ? [...new Set([spelling, spelling.toLowerCase()])].map((value) => ({ field, value }))
    : [undefined];
  // Scripts cannot be listed while hooks are off, and this very apply may switch them on.
  const found = await Promise.all(
    clauses.map((it) => recognition.list(session, planned, it).catch(noneIfUnavailable)),
  );
  return found.flat().find((it) => identify(it) === identify(planned));
}

/** For an update that gives an object the unique value of another, which state does not hold. */
function takenValueAdvice({ recognition }: Type, prior: Fields, holderId: string): string {
  const { noun, unique } = recognition;
  const attribute = unique?.attribute ?? "";
  if (!unique?.mayBeDictated) return `Astra allows only one. Choose another ${attribute}.`;
  return [
    `Astra allows only one, so the ${noun} ${recognition.nameOf(prior)} cannot take that ${attribute}.\n`,
    `To manage the existing ${noun} instead, give this resource a new address, without a move. In a people file, that is a new id. Import the existing ${noun} there, by the id ${quote(holderId)}. The plan then deletes the old ${noun}.`,
    `If another resource manages the existing ${noun}, first apply the change that frees the ${attribute}. If the ${attribute} is a mistake, correct it.`,
  ].join("\n");
}

/**
 * Runs this file's checks for one planned resource. If a create replaces a tainted object, this returns that object,
 * since Terraform plans the create as if nothing had been there.
 */
export async function planAddress(
  type: Type,
  proposal: Proposal<Schema>,
  context: Context,
): Promise<Fields | undefined> {
  const { session } = context;
  const { prior, planned, replacing, state } = proposal;
  if (!prior) plannedAddressesIn(session).typesCreated.add(type.name);
  // Terraform plans again during apply, where the halves of one replacement look like two resources.
  if (replacing || session.hasWritten) return undefined;
  if (prior) track(session, type, byId(type, prior), { arrives: "kept" });
  const from = prior ? byUniqueValue(type, prior) : undefined;
  const to = byUniqueValue(type, planned);
  if (prior && from?.key !== to?.key) plannedAddressesIn(session).renamed.add(String(prior.id));
  if (!to) return undefined;
  if (from?.key === to.key) {
    requireNoTwin(session, proposal, to);
    return undefined;
  }

  const holder = await findHolder(type, proposal, context);
  const holderId = String(holder?.id);
  if (holder && !state.get(holderId)) {
    // A move to another provider alias shows only here, because each provider block runs in a process of its own.
    const name = byId(type, holder)?.name ?? "";
    if (!prior) throw alreadyExists(type.name, `${to.noun} ${name}`, holderId);
    throw new Refusal(`The ${to.noun} ${name} already exists`, takenValueAdvice(type, prior, holderId));
  }
  track(session, type, from, { leaves: "edited" });
  track(session, type, to, { arrives: prior ? "edited" : "created", to: planned });
  requireNoTwin(session, proposal, to);
  return prior ? undefined : holder;
}

export function planLeavingAddress(type: Type, prior: Fields, session: Session): void {
  if (session.hasWritten) return;
  for (const object of [byId(type, prior), byUniqueValue(type, prior)])
    track(session, type, object, { leaves: "deleted", from: prior });
}
