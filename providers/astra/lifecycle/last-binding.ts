// Astra deletes a local user along with their last role binding. That must never come as a surprise.
import { Refusal } from "../../plugin/diagnostics";
import type { Fields } from "../../plugin/values";
import { ROLE_BINDINGS, USERS, type User } from "../api/kinds";
import type { PlanContext, Session } from "../session";

interface UserBinding {
  readonly id: string;
  readonly userId: string;
}

export const needsBinding = (user: Pick<User, "authProvider">): boolean => user.authProvider !== "ldap";

/** Warns if the plan leaves the user without a binding, and notes which others the plan counted on. */
export async function announceUserDeletion(
  { id, userId }: UserBinding,
  { session, warn, note }: PlanContext,
): Promise<void> {
  const user = await session.api.of(USERS).snapshot.get(userId);
  if (!user || !needsBinding(user)) return;
  const bindings = await session.api.of(ROLE_BINDINGS).snapshot.list({ field: "userID", value: userId });
  const others = bindings.map((binding) => binding.id).filter((other) => other !== id);
  note.otherBindings = others;
  session.plannedBindingDeletions.add(id);
  if (!others.every((other) => session.plannedBindingDeletions.has(other))) return;
  warn(
    `The user ${user.email} will be deleted`,
    "Astra deletes a local user, with their password and tokens, when their last role binding is deleted. To keep the user, keep a binding: role_constraints = [] grants nothing.",
  );
}

/** Runs `remove` unless, on fresh data, it would delete a user whose deletion the plan did not announce. */
export function deleteUserBinding(
  { id, userId }: UserBinding,
  note: Readonly<Fields>,
  session: Session,
  remove: () => Promise<void>,
): Promise<void> {
  return session.exclusively(`bindings of ${userId}`, async () => {
    const user = await session.api.of(USERS).get(userId);
    const bindings =
      user && needsBinding(user)
        ? await session.api.of(ROLE_BINDINGS).list({ field: "userID", value: userId })
        : [];
    if (user && bindings.length === 1 && bindings[0]?.id === id) {
      if (note.successorFor === userId) {
        session.sparedBindings.set(userId, id);
        return;
      }
      const others = note.otherBindings as string[] | undefined;
      if (!others?.every((other) => session.deletedBindings.has(other))) {
        throw new Refusal(
          `Deleting this binding would delete the user ${user.email}`,
          "It is their last role binding, and the plan did not announce that. Run plan again; if the binding is tainted, untaint it first.",
        );
      }
    }
    await remove();
    session.deletedBindings.add(id);
  });
}
