// Takes a role from a user, and deletes the user only where the plan said so.
import { isParked, ROLE_BINDINGS, type RoleBinding, type User } from "../api/kinds";
import { runState, type Context, type Session } from "../session";
import { bindingLoss, type BindingNote } from "./binding-plan";
import { canWrite, likelyCaller, noteAccessEnd } from "./caller";
import { applyLoss, endsLastOwner } from "./owners";
import { bindingsOfUser, needsBinding, parkOrDelete, vacate } from "./parking";

/** The bindings that this run removed with `delete_user`. A run that forgets them keeps the user. */
const cascadedIn = runState(() => new Set<string>());

/** Whether nobody might be left to finish a replacement that changes nothing. */
async function mustKeepRole(
  session: Session,
  { id, role, userID }: RoleBinding,
  { successor }: BindingNote,
): Promise<boolean> {
  if (successor?.userId !== userID || successor.role !== role || !canWrite(role)) return false;
  return (await endsLastOwner(session, bindingLoss(id))) || (await likelyCaller(session, userID)) !== null;
}

/** Deletes the user through their last binding, if all that the plan counted on has happened. */
async function cascade(
  session: Session,
  id: string,
  user: User,
  counted: readonly string[],
): Promise<boolean> {
  const others = (await bindingsOfUser(session, user.id)).filter((it) => it.id !== id);
  if (!others.every(isParked) || !counted.every((other) => cascadedIn(session).has(other))) return false;
  for (const binding of [...others, { id }])
    await session.api.of(ROLE_BINDINGS).delete(binding.id, `of ${user.email}`);
  return true;
}

export async function removeUserBinding(
  binding: RoleBinding,
  user: User,
  deleteUser: boolean,
  { session, warn, note }: Context & { readonly note: Readonly<BindingNote> },
): Promise<void> {
  const { id, role } = binding;
  if (await mustKeepRole(session, binding, note)) return vacate(session, id, user, role);
  if (canWrite(role)) await noteAccessEnd(session, user.id);
  await applyLoss(session, role === "owner" ? bindingLoss(id) : null, async () => {
    if (!needsBinding(user)) return session.api.of(ROLE_BINDINGS).delete(id, `of ${user.email}`);
    if (note.userGoesAfter && (await cascade(session, id, user, note.userGoesAfter))) return;
    const parked = await parkOrDelete(session, id, user);
    if (note.userGoesAfter) cascadedIn(session).add(id);
    if (!parked || !deleteUser || note.successor?.userId === user.id) return;
    warn(
      `The user ${user.email} was not deleted`,
      "delete_user acts only where the plan announced it, and never with create_before_destroy. Their account stays, with no access.",
    );
  });
}
