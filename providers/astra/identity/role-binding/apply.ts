// The checks around a write that takes a role away. A user is deleted only where the plan said so.
import {
  isParkedWithoutAccess,
  ROLE_BINDINGS,
  USERS,
  type RoleBinding,
  type User,
} from "../../api/wire/identity";
import { isSuperseded } from "../../api/wire/labels";
import { knownId } from "../../core/attributes";
import { wasNamed } from "../../core/guards/cascade";
import { runState, type Context, type Session } from "../../core/session";
import { roleRank } from "../../inputs/roles";
import { noteLeaving } from "../ldap/casualties";
import { canWrite, likelyCaller, noteAccessEnd } from "../principals/caller";
import { applyLoss, endsLastOwner } from "../principals/owners";
import { bindingsOfUser, inTurn, needsBinding, parkOrDelete, parkBinding } from "./parking";
import { bindingLoss, demotion, type BindingNote, type BindingValues } from "./plan";

type NotedContext = Context & { readonly note: Readonly<BindingNote> };

/**
 * The ids of the bindings that this run removed with `delete_user`. If a run ends early, the next one keeps the user.
 */
const cascadedIn = runState(() => new Set<string>());

/**
 * Between the two halves of a replacement, a user normally has no role. That would lock out the user who deploys, or
 * leave the account without its last owner. So those two keep the lower of their old and new role, which this returns.
 */
async function roleToKeep(
  session: Session,
  { id, role, userID }: RoleBinding,
  { successor }: BindingNote,
): Promise<string | undefined> {
  if (!successor || ![undefined, userID].includes(successor.userId as string)) return undefined;
  const kept = successor.role && roleRank(successor.role) < roleRank(role) ? successor.role : role;
  if (!canWrite(kept)) return undefined;
  const needed = (await endsLastOwner(session, bindingLoss(id))) || (await likelyCaller(session, userID));
  return needed ? kept : undefined;
}

/**
 * Deletes the user by deleting their last binding. Returns false, and deletes nothing, if they have another binding in
 * use, or if this run has not removed all of `counted`, the other bindings that the plan expected to go.
 */
async function cascade(
  session: Session,
  id: string,
  user: User,
  counted: readonly string[],
): Promise<boolean> {
  const others = (await bindingsOfUser(session, user.id)).filter((it) => it.id !== id);
  if (!others.every(isParkedWithoutAccess) || !counted.every((other) => cascadedIn(session).has(other)))
    return false;
  for (const binding of [...others, { id }])
    await session.api.of(ROLE_BINDINGS).delete(binding.id, `of ${user.email}`);
  return true;
}

async function removeUserBinding(
  binding: RoleBinding,
  user: User,
  deleteUser: boolean,
  { session, warn, note }: NotedContext,
): Promise<void> {
  const { id, role } = binding;
  const kept = await roleToKeep(session, binding, note);
  if (kept) {
    if (!note.successor?.userId && !wasNamed(session, user.id))
      warn(
        `${user.email} keeps the role ${kept} during the replacement`,
        'If the new binding turns out to be for someone else, the old one stays parked with its role, and "cdktf-astra drift" reports it.',
      );
    return applyRoleChange(session, binding, kept, () => parkBinding(session, id, user, kept));
  }
  if (canWrite(role)) await noteAccessEnd(session, user.id);
  await applyLoss(session, role === "owner" ? bindingLoss(id) : null, async () => {
    if (!needsBinding(user)) return session.api.of(ROLE_BINDINGS).delete(id, `of ${user.email}`);
    if (note.userGoesAfter && (await cascade(session, id, user, note.userGoesAfter))) return;
    const parked = await parkOrDelete(session, id, user);
    if (note.userGoesAfter) cascadedIn(session).add(id);
    if (!parked || !deleteUser || note.successor) return;
    warn(
      `The user ${user.email} was not deleted with their role binding`,
      "delete_user acts only where the plan announced it, and never with create_before_destroy.",
    );
  });
}

/**
 * Removes a role binding. A group's is deleted through `remove`, and a user's may be parked instead. A binding that
 * another resource has taken over is left alone.
 */
export function removeBinding(
  id: string,
  prior: BindingValues,
  context: NotedContext,
  remove: () => Promise<void>,
): Promise<void> {
  const { session } = context;
  const userId = knownId(prior.user_id);
  const groupId = knownId(prior.group_id);
  return inTurn(session, userId ?? id, async () => {
    const live = await session.api.of(ROLE_BINDINGS).get(id);
    if (!live || isSuperseded(prior.claim, live)) return;
    const user = userId && (await session.api.of(USERS).get(userId));
    if (!user || user.authProvider === "ldap")
      await noteLeaving(session, userId ? "userID" : "groupID", userId ?? groupId, id);
    await (user
      ? removeUserBinding(live, user, prior.delete_user, context)
      : applyLoss(session, bindingLoss(id), remove));
  });
}

export async function applyRoleChange<T>(
  session: Session,
  held: { readonly id: string | null; readonly role: string; readonly userID: string | null },
  role: string,
  write: () => Promise<T>,
): Promise<T> {
  if (canWrite(held.role) && !canWrite(role)) await noteAccessEnd(session, held.userID);
  return applyLoss(session, held.role === "owner" && role !== "owner" ? demotion(held.id) : null, write);
}
