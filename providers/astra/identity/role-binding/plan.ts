// What a plan says, and notes for its apply, about a role binding that comes or goes.
import type { Deletion, KnownState, Proposal } from "../../../plugin/definitions";
import { Refusal } from "../../../plugin/diagnostics";
import { ifKnown, UNKNOWN } from "../../../plugin/values";
import { ignoreAstraError } from "../../api/errors";
import { isLeftWithRole, isParked, ROLE_BINDINGS, USERS, type User } from "../../api/wire/identity";
import { isMadeByTerraform } from "../../api/wire/labels";
import { knownId } from "../../core/attributes";
import { createsAny, moveAdvice } from "../../core/guards/addresses";
import { announceCascades, isDeletedByPlan, isReplacedByPlan } from "../../core/guards/cascade";
import type { SharedNote } from "../../core/note";
import { runState, type PlanContext, type Session } from "../../core/session";
import { alreadyParked } from "../../core/store/find";
import { canWrite, planAccessEnd } from "../principals/caller";
import { USERS_TOKENS } from "../principals/cascades";
import { planLoss, type Loss } from "../principals/owners";
import { warnIfLoweredInVain } from "./other-roles";
import { goesWithBindings, isDeletedWithLastBinding } from "./parking";
import type { BindingSchema } from "./schema";

export interface BindingNote extends SharedNote {
  /**
   * What the second half of a replacement creates. A value is absent if it is not known yet. `userId` is null if the new
   * binding is for a group, or for a user whom this plan creates.
   */
  successor?: { readonly userId?: string | null; readonly role?: string };
  /** Set if the user goes too, once these other bindings have gone with `delete_user`. */
  userGoesAfter?: string[];
}

const plannedBindingsIn = runState(() => ({
  /** The bindings that are removed with `delete_user`. */
  removals: new Set<string>(),
  /** The admin and owner bindings that are removed or replaced. */
  leavingWriters: new Set<string>(),
  /** The users who get a binding at a new address. UNKNOWN is one who may be anybody. */
  granted: new Set<string | typeof UNKNOWN>(),
  /**
   * By user id: the harm that removing their binding would do, which creating another binding afterwards could not
   * undo.
   */
  harm: new Map<string, string>(),
}));

/** What goes with a user whom `delete_user` deletes, besides the role bindings that go by themselves. */
export const DELETED_USER = { noun: USERS.noun, cascades: [USERS_TOKENS] };

export const bindingLoss = (id: string | null): Loss => ({ id, change: "Deleting this owner binding" });
export const demotion = (id: string | null): Loss => ({ id, change: "Demoting this owner" });

/**
 * Refuses a plan that moves a user's role to a new address, if removing the old binding does harm. Usually such a move
 * is safe, because the old binding is parked and the new one takes it over. But the removal may delete the user or lock
 * out the deployer before the create runs. Terraform plans the two in any order, so both call this check.
 */
function requireNoHarmfulMove(session: Session, userId: string | typeof UNKNOWN): void {
  const { granted, harm } = plannedBindingsIn(session);
  const effect = userId === UNKNOWN ? [...harm.values()][0] : harm.get(userId);
  if (!effect || session.hasWritten) return;
  if (userId !== UNKNOWN && granted.has(userId))
    throw new Refusal(
      "A role binding changes its address",
      `This plan gives a user a role at one address and destroys their binding at another, which ${effect}.\n\n${moveAdvice("astra_role_binding")}\nIf a list with count has shifted, change it to for_each, and move each old index to its key.`,
    );
  if (granted.has(UNKNOWN))
    throw new Refusal(
      "A role binding may be changing its address",
      `This plan destroys a binding, which ${effect}. It also gives a role to a user who is not known until apply, and who may be the same person.\n\nFirst apply whatever that user_id waits for, with -target, and then plan again.`,
    );
}

async function planSecondBinding(
  field: "userID" | "groupID",
  value: string | undefined,
  name: string,
  state: KnownState,
  { session, warn }: PlanContext,
): Promise<void> {
  if (!value || !session.connected || session.hasWritten) return;
  // A warning is not worth a failure. If a create's plan fails during apply, Terraform leaves its predecessor deposed.
  const bindings = await session.api.of(ROLE_BINDINGS).cached.list({ field, value }).catch(ignoreAstraError);
  const left = bindings?.find((it) => isLeftWithRole(it) && !state.get(it.id));
  if (left) throw alreadyParked(`the ${left.role} role of ${name}`, left.id);
  const existing = bindings?.find((it) => !isParked(it) && !isDeletedByPlan(session, it.id));
  if (!existing) return;
  warn(
    `${name} already has a role binding`,
    `Binding ${existing.id} gives the role ${existing.role}, and the highest role wins. To change that binding instead of adding one, move it here, or import it if no stack manages it.`,
  );
}

export async function planBinding(
  proposal: Proposal<BindingSchema>,
  context: PlanContext<BindingNote>,
): Promise<void> {
  const { prior, planned, replacing, changes, isNewId, state } = proposal;
  const { session } = context;
  const userId = knownId(planned.user_id);
  const role = ifKnown(planned.role);
  // An unknown user id may be anybody's, unless it is a new user's. A function such as lower() makes any id look new, and
  // an old engine cannot say, so the plan must also create a user.
  const isNewUser = isNewId("user_id") !== false && createsAny(session, "astra_user");
  // An id that looks new replaces an existing binding, and a replacement is no move.
  const mayMove = !isNewUser && !(prior && isNewId("user_id"));
  const grantee = planned.user_id === UNKNOWN && mayMove ? UNKNOWN : userId;
  if (grantee && !replacing && changes("user_id")) {
    plannedBindingsIn(session).granted.add(grantee);
    requireNoHarmfulMove(session, grantee);
  }
  if (!prior) {
    const isForSomeoneElse = planned.user_id === null || (isNewUser && isNewId("user_id"));
    context.note.successor = { userId: isForSomeoneElse ? null : userId, role };
    if (!replacing)
      await planSecondBinding(
        userId ? "userID" : "groupID",
        userId ?? knownId(planned.group_id),
        ifKnown(planned.name) ?? "The user or group",
        state,
        context,
      );
  } else if (role && role !== prior.role) {
    if (prior.role === "owner") await planLoss(session, demotion(prior.id));
    if (canWrite(prior.role) && !canWrite(role)) await planAccessEnd(context, prior.user_id);
  }
  const limits = ifKnown(planned.role_constraints);
  if (!prior || !role || !limits || !session.connected || session.hasWritten || proposal.isReplaced()) return;
  // This plan may also lower a binding that a stack made, so only the apply warns of such a binding.
  const next = { ...prior, role, role_constraints: limits };
  await warnIfLoweredInVain(prior, next, context, (it) => !isMadeByTerraform(it));
}

/** Returns whether the user goes too, which takes `delete_user` on every binding that they have. */
async function announceUserDeletion(
  id: string,
  user: User,
  context: PlanContext<BindingNote>,
): Promise<boolean> {
  const { session, warn } = context;
  const { removals } = plannedBindingsIn(session);
  const bindings = await session.api.of(ROLE_BINDINGS).cached.list({ field: "userID", value: user.id });
  const others = bindings.filter((it) => it.id !== id && !isParked(it)).map((it) => it.id);
  removals.add(id);
  context.note.userGoesAfter = others;
  if (!goesWithBindings(user, bindings, removals)) return false;
  warn(
    `The user ${user.email} will be deleted`,
    "Their last role binding has delete_user, so Astra deletes them with it, along with their password and tokens. To keep the user, apply delete_user = false first. A binding that the plan shows as deposed never deletes its user.",
  );
  await announceCascades(DELETED_USER, { id: user.id, name: user.email }, context);
  return true;
}

/**
 * Whether the user can no longer write once this binding has gone, along with the others that the plan has removed so far.
 * They still can if the binding is deposed, and its successor is theirs too.
 */
async function endsWriting(id: string, user: User, session: Session): Promise<boolean> {
  const leaving = plannedBindingsIn(session).leavingWriters.add(id);
  const bindings = await session.api.of(ROLE_BINDINGS).cached.list({ field: "userID", value: user.id });
  return bindings.every((it) => leaving.has(it.id) || !canWrite(it.role));
}

export async function planBindingRemoval(
  { prior, successor }: Deletion<BindingSchema>,
  context: PlanContext,
): Promise<void> {
  const { session } = context;
  const { id, role } = prior;
  const userId = knownId(prior.user_id);
  if (!id) return;
  if (role === "owner") await planLoss(session, bindingLoss(id));
  const user = userId && session.connected && (await session.api.of(USERS).cached.get(userId));
  if (!user) return;

  const takesUser = prior.delete_user && isDeletedWithLastBinding(user);
  if (takesUser && successor)
    context.warn(
      "delete_user does not apply to a replacement",
      `It applies only when you remove a role binding. This binding of ${user.email} is replaced.`,
    );
  const deletesUser = takesUser && !successor && (await announceUserDeletion(id, user, context));
  const locksOut =
    canWrite(role) &&
    (await endsWriting(id, user, session)) &&
    (await planAccessEnd(context, user.id)) !== null;
  // If the plan replaces the user too, they get a new id, so no other binding can be a move of this one.
  if (!(deletesUser || locksOut) || (successor && isReplacedByPlan(session, user.id))) return;
  const effect = deletesUser
    ? `deletes ${user.email} through delete_user`
    : `stops the apply if it runs with the token of ${user.email}, as it seems to`;
  plannedBindingsIn(session).harm.set(user.id, effect);
  requireNoHarmfulMove(session, user.id);
}
