// The checks around a write that takes a role away. A user is deleted only where the plan said so.
import type { Versioned } from "../../api/reader";
import {
  grantsNothing,
  isParked,
  principalOf,
  ROLE_BINDINGS,
  USERS,
  type RoleBinding,
  type User,
} from "../../api/wire/identity";
import { isSuperseded } from "../../api/wire/labels";
import { knownId } from "../../core/attributes";
import { requireOnlyNamed, wasAnnounced } from "../../core/guards/cascade";
import { runState, type Deleting, type Session } from "../../core/session";
import { noteLeaving } from "../ldap/casualties";
import { canWrite, noteAccessEnd } from "../principals/caller";
import { applyLoss } from "../principals/owners";
import { roleToKeep } from "./kept-role";
import { warnOfOtherRoles } from "./other-roles";
import { inTurn, isDeletedWithLastBinding, parkBinding, parkOrDelete, siblingsOf, unpark } from "./parking";
import { bindingLoss, DELETED_USER, demotion, type BindingNote } from "./plan";
import type { BindingValues } from "./schema";

type NotedContext = Deleting<BindingNote>;

/**
 * The ids of the bindings that this run removed with `delete_user`. If a run ends early, the next one keeps the user.
 */
const cascadedIn = runState(() => new Set<string>());

/**
 * Deletes the user by deleting their last binding. Returns false, and deletes nothing, if they have another binding in
 * use, or if this run has not removed all of `counted`, the other bindings that the plan expected to go.
 */
async function cascade(
  binding: RoleBinding,
  user: User,
  counted: readonly string[],
  context: NotedContext,
): Promise<boolean> {
  const { session } = context;
  const others = await siblingsOf(session, binding);
  if (!others.every(isParked) || !counted.every((other) => cascadedIn(session).has(other))) return false;
  await requireOnlyNamed(DELETED_USER, { id: user.id, name: user.email }, context, binding.id);
  for (const { id } of [...others, binding])
    await session.api.of(ROLE_BINDINGS).delete(id, `of ${user.email}`);
  return true;
}

function warnOfRolesLeft(name: string, others: readonly RoleBinding[], context: NotedContext): void {
  const { session, note } = context;
  // Nobody is misled if the role is about to come back, or if the user or group is about to go.
  const isSurprising = (it: RoleBinding): boolean =>
    note.successor?.userId !== it.userID && !wasAnnounced(session, "deletes", principalOf(it));
  warnOfOtherRoles(
    name,
    "A role binding was removed",
    others.filter((it) => !grantsNothing(it) && isSurprising(it)),
    context,
  );
}

/** For a group or an LDAP user, whom Astra keeps without a binding. */
async function deleteBinding(binding: RoleBinding, name: string, context: NotedContext): Promise<void> {
  const others = await siblingsOf(context.session, binding);
  await context.session.api.of(ROLE_BINDINGS).delete(binding.id, `of ${name}`);
  warnOfRolesLeft(name, others, context);
}

async function removeUserBinding(
  justRead: Versioned<RoleBinding>,
  user: User,
  deleteUser: boolean,
  context: NotedContext,
): Promise<void> {
  const { session, warn, note } = context;
  const binding = justRead.item;
  const { id, role } = binding;
  const kept = await roleToKeep(session, binding, note);
  if (kept) {
    // The apply may fail anywhere, also in another provider, and nothing would then be called to say so.
    warn(
      `${user.email} keeps the role ${kept.role} during the replacement`,
      `That role ends once the new role binding is created. If this apply fails before then, the role stays in Astra, in the binding ${id}, and "cdktf-astra drift" reports it.`,
    );
    await applyRoleChange(session, binding, kept.role, () => parkBinding(session, id, user, { kept }));
    return;
  }
  if (canWrite(role)) await noteAccessEnd(session, user.id);
  const remove = async (): Promise<void> => {
    if (!isDeletedWithLastBinding(user)) return deleteBinding(binding, user.email, context);
    if (note.userGoesAfter && (await cascade(binding, user, note.userGoesAfter, context))) return;
    // An owner's binding may have waited for its turn, so it is read again.
    const others = await parkOrDelete(session, id, user, role === "owner" ? undefined : justRead);
    warnOfRolesLeft(user.email, others, context);
    if (note.userGoesAfter) cascadedIn(session).add(id);
    if (others.length > 0 || !deleteUser || note.successor) return;
    warn(
      `The user ${user.email} was not deleted with their role binding`,
      "delete_user acts only where the plan announced it, and never with create_before_destroy.",
    );
  };
  await applyLoss(session, role === "owner" ? bindingLoss(id) : null, remove, () =>
    unpark(session, binding, user),
  );
}

/**
 * Removes a role binding. A local user's may be parked instead. A binding that another resource has taken over is left alone.
 */
export function removeBinding(id: string, prior: BindingValues, context: NotedContext): Promise<void> {
  const { session } = context;
  const userId = knownId(prior.user_id);
  const groupId = knownId(prior.group_id);
  return inTurn(session, userId ?? id, async () => {
    const justRead = await session.api.of(ROLE_BINDINGS).getVersioned(id);
    if (!justRead || isSuperseded(prior.claim, justRead.item)) return;
    const live = justRead.item;
    // The user exists, since their binding does, and who checks their login never changes.
    const user = userId && (await session.api.of(USERS).recent.get(userId));
    if (!user || user.authProvider === "ldap")
      await noteLeaving(session, userId ? "userID" : "groupID", userId ?? groupId, id);
    await (user
      ? removeUserBinding(justRead, user, prior.delete_user, context)
      : applyLoss(session, bindingLoss(id), () => deleteBinding(live, prior.name ?? live.groupID, context)));
  });
}

export async function applyRoleChange<T>(
  session: Session,
  held: { readonly id: string | null; readonly role: string; readonly userID: string | null },
  role: string,
  write: () => Promise<T>,
  undo?: () => Promise<unknown>,
): Promise<T> {
  if (canWrite(held.role) && !canWrite(role)) await noteAccessEnd(session, held.userID);
  return applyLoss(
    session,
    held.role === "owner" && role !== "owner" ? demotion(held.id) : null,
    write,
    undo,
  );
}
