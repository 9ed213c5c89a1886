// What a plan says, and notes for its apply, about a role binding that comes or goes.
import type { Deletion, Proposal } from "../../plugin/definitions";
import type { SchemaOf } from "../../plugin/schema";
import { ifKnown, UNKNOWN, type Fields } from "../../plugin/values";
import { isParked, isVacant, ROLE_BINDINGS, USERS, type User } from "../api/wire/identity";
import { knownId } from "../store/attributes";
import { runState, type PlanContext, type Session } from "../store/session";
import { track, type Subject } from "./addresses";
import { canWrite, planAccessEnd } from "./caller";
import { planLoss, type Loss } from "./owners";
import { needsBinding } from "./parking";

export interface BindingNote extends Fields {
  /** What the second half of a replacement creates. */
  successor?: { readonly userId: string; readonly role?: string };
  /** Set if the user goes too, once these other bindings have gone with `delete_user`. */
  userGoesAfter?: string[];
}

export interface BindingValues {
  id: string | null;
  role: string;
  user_id: string | null;
  group_id: string | null;
  delete_user: boolean;
  claim: string | null;
}

type BindingSchema = SchemaOf<BindingValues>;

/** By binding id: whether it goes with `delete_user`. */
const plannedRemovals = runState(() => new Map<string, boolean>());

export const bindingLoss = (id: string | null): Loss => ({ id, change: "Deleting this owner binding" });
export const demotion = (id: string | null): Loss => ({ id, change: "Demoting this owner" });

const roleOf = (userId: string, name: string): Subject => ({
  type: "astra_role_binding",
  noun: "role binding",
  name: `of ${name}`,
  key: `user ${userId}`,
});

async function planGrant(
  { planned, replacing }: Proposal<BindingSchema>,
  context: PlanContext,
): Promise<void> {
  const [userId, groupId, role] = [
    knownId(planned.user_id),
    knownId(planned.group_id),
    ifKnown(planned.role),
  ];
  const { session, warn } = context;
  if (userId) (context.note as BindingNote).successor = { userId, role };
  const value = userId ?? groupId;
  if (replacing || !value || !session.connected || session.api.hasWritten) return;
  const bindings = await session.api
    .of(ROLE_BINDINGS)
    .snapshot.list({ field: userId ? "userID" : "groupID", value });
  const existing = bindings.find((it) => !isVacant(it));
  if (!existing) return;
  const user = userId && (await session.api.of(USERS).snapshot.get(userId));
  if (user) track(session, roleOf(user.id, user.email), { arrives: "created" });
  warn(
    "The principal already has a role binding",
    `Binding ${existing.id} gives it the role ${existing.role}, and the highest role wins. To change that binding instead of adding one, move it here, or import it if no stack manages it.`,
  );
}

export async function planBinding(proposal: Proposal<BindingSchema>, context: PlanContext): Promise<void> {
  const { prior, planned } = proposal;
  if (!prior) return planGrant(proposal, context);
  if (planned.role === UNKNOWN || planned.role === prior.role) return;
  if (prior.role === "owner") await planLoss(context.session, demotion(prior.id));
  if (canWrite(prior.role) && !canWrite(planned.role)) await planAccessEnd(context, prior.user_id);
}

async function otherBindings({ api }: Session, user: User, id: string): Promise<string[]> {
  const bindings = await api.of(ROLE_BINDINGS).snapshot.list({ field: "userID", value: user.id });
  return bindings.filter((it) => it.id !== id && !isParked(it)).map((it) => it.id);
}

/** Says what becomes of a local user who is left with no binding. Returns whether they are deleted. */
async function announceFate(
  id: string,
  deleteUser: boolean,
  user: User,
  context: PlanContext,
): Promise<boolean> {
  const { session, warn } = context;
  const others = await otherBindings(session, user, id);
  const removals = plannedRemovals(session).set(id, deleteUser);
  if (deleteUser) (context.note as BindingNote).userGoesAfter = others;
  if (!others.every((other) => removals.has(other)) || session.api.hasWritten) return false;
  if (deleteUser && others.every((other) => removals.get(other))) {
    warn(
      `The user ${user.email} will be deleted`,
      "Their last role binding has delete_user, so Astra deletes them with it, along with their password and tokens. To keep the user, apply delete_user = false first.",
    );
    return true;
  }
  warn(
    `Removing this role does not delete ${user.email}`,
    "Their account stays, with its password and tokens but no access, unless this plan also deletes the user or gives them another role.",
  );
  return false;
}

export async function planBindingRemoval(
  { prior, successor, refreshedBefore }: Deletion<BindingSchema>,
  context: PlanContext,
): Promise<void> {
  const { session } = context;
  const [{ id, role }, userId] = [prior, knownId(prior.user_id)];
  // Another binding may come for the same user, or has come already.
  const superseded = refreshedBefore || successor?.user_id === UNKNOWN;
  if (!id) return;
  // The successor of a deposed binding is created first, perhaps in this very plan, and apply checks again.
  if (role === "owner" && !refreshedBefore) await planLoss(session, bindingLoss(id));
  const user = userId && session.connected && (await session.api.of(USERS).snapshot.get(userId));
  if (!user) return;
  const deleteUser = prior.delete_user && !superseded;
  const deletesUser = needsBinding(user) && (await announceFate(id, deleteUser, user, context));
  const locksOut = canWrite(role) && (await planAccessEnd(context, user.id)) !== null;
  // Any other binding survives a new address: it is parked and taken over.
  if ((deletesUser || locksOut) && !superseded)
    track(session, roleOf(user.id, user.email), { leaves: "deleted" });
}
