// Between the two halves of a replacement, a user normally has no role. That would lock out the user who deploys, or
// leave the account without its last owner. So those two keep a role, which the same run hands over or ends.
import { Refusal, toDiagnostic } from "../../../plugin/diagnostics";
import { ROLE_BINDINGS, USERS, type RoleBinding } from "../../api/wire/identity";
import type { Session } from "../../core/session";
import { roleRank } from "../../inputs/roles";
import { canWrite, likelyCaller, noteAccessEnd } from "../principals/caller";
import { applyLoss, endsLastOwner } from "../principals/owners";
import {
  forgetParked,
  inTurn,
  keptInDoubt,
  isDeletedWithLastBinding,
  parkOrDelete,
  type Keeping,
} from "./parking";
import { bindingLoss, type BindingNote } from "./plan";

/** The lower of the old and the new role, if the user needs it. Nothing is kept if the new binding is someone else's. */
export async function roleToKeep(
  session: Session,
  { id, role, userID }: RoleBinding,
  { successor }: BindingNote,
): Promise<Keeping | undefined> {
  if (!successor || (successor.userId !== undefined && successor.userId !== userID)) return undefined;
  const kept = successor.role && roleRank(successor.role) < roleRank(role) ? successor.role : role;
  if (!canWrite(kept)) return undefined;
  if (!(await endsLastOwner(session, bindingLoss(id))) && !(await likelyCaller(session, userID)))
    return undefined;
  return { role: kept, inDoubt: successor.userId === undefined ? { role: successor.role } : undefined };
}

async function endKeptRole(session: Session, { id, role, userID }: RoleBinding): Promise<void> {
  let name = `The user ${userID}`;
  try {
    const user = await session.api.of(USERS).get(userID);
    if (!user) return;
    name = user.email;
    await noteAccessEnd(session, userID);
    await applyLoss(session, bindingLoss(id), async () => {
      if (isDeletedWithLastBinding(user)) await parkOrDelete(session, id, user);
      else await session.api.of(ROLE_BINDINGS).delete(id, `of ${user.email}`);
    });
  } catch (error) {
    throw new Refusal(
      `${name} still has the role ${role}`,
      `They kept it while their role binding was replaced. The new binding is for someone else, and the old role could not be ended: ${toDiagnostic(error).summary}.\n\nThe old binding is no longer in state. Declare it, and import it by the id ${id}. Then remove it from your code, and apply.`,
    );
  }
}

/**
 * Call this after each create of a binding, also a failed one. Terraform does not tell a create what it replaces. So
 * a kept role ends as soon as a binding that may be its replacement turns out to be someone else's.
 */
export async function endRolesKeptInDoubt(session: Session, newRole: string): Promise<void> {
  for (const binding of keptInDoubt(session, newRole))
    await inTurn(session, binding.userID, async () => {
      if (forgetParked(session, binding.id)) await endKeptRole(session, binding);
    });
}
