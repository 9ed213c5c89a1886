// What a plan says, and notes for its apply, about a role binding that comes or goes.
import type { Fields } from "../../plugin/values";
import { isParked, isVacant, ROLE_BINDINGS, USERS, type User } from "../api/kinds";
import { runState, type PlanContext, type Session } from "../session";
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

export interface Grant {
  readonly userId?: string;
  readonly groupId?: string;
  readonly role?: string;
}

export interface Removal {
  readonly id: string;
  readonly role: string;
  readonly userId?: string;
  readonly deleteUser: boolean;
  /** Another binding may come for the same user, or has come already. */
  readonly superseded: boolean;
}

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

export async function planGrant(
  { userId, groupId, role }: Grant,
  replacing: boolean,
  context: PlanContext,
): Promise<void> {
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

async function otherBindings({ api }: Session, user: User, id: string): Promise<string[]> {
  const bindings = await api.of(ROLE_BINDINGS).snapshot.list({ field: "userID", value: user.id });
  return bindings.filter((it) => it.id !== id && !isParked(it)).map((it) => it.id);
}

/** Says what becomes of a local user who is left with no binding. Returns whether they are deleted. */
async function announceFate({ id, deleteUser }: Removal, user: User, context: PlanContext): Promise<boolean> {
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

export async function planRemoval(removal: Removal, context: PlanContext): Promise<void> {
  const { session } = context;
  const { id, role, userId, superseded } = removal;
  if (role === "owner") await planLoss(session, bindingLoss(id));
  const user = userId && session.connected && (await session.api.of(USERS).snapshot.get(userId));
  if (!user) return;
  const deleteUser = removal.deleteUser && !superseded;
  const deletesUser = needsBinding(user) && (await announceFate({ ...removal, deleteUser }, user, context));
  const locksOut = canWrite(role) && (await planAccessEnd(context, user.id)) !== null;
  // Any other binding survives a new address: it is parked and taken over.
  if ((deletesUser || locksOut) && !superseded)
    track(session, roleOf(user.id, user.email), { leaves: "deleted" });
}
