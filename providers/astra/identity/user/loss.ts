// The checks around deleting or disabling a user.
import type { Context } from "../../core/session";
import { noteAccessEnd, planAccessEnd } from "../principals/caller";
import { applyLoss, planLoss } from "../principals/owners";

interface Stored {
  readonly id: string | null;
  readonly email: string;
}

type Verb = "Deleting" | "Disabling";

export async function planUserLoss(verb: Verb, { id, email }: Stored, context: Context): Promise<void> {
  await planLoss(context.session, { id, change: `${verb} ${email}` });
  await planAccessEnd(context, id);
}

/** `mayBeOwner` is false if the caller has just seen that the user has no role. */
export async function applyUserLoss<T>(
  verb: Verb,
  { id, email }: Stored,
  { session }: Context,
  write: () => Promise<T>,
  { mayBeOwner = true, undo }: { mayBeOwner?: boolean; undo?: () => Promise<unknown> },
): Promise<T> {
  await noteAccessEnd(session, id);
  return applyLoss(session, mayBeOwner ? { id, change: `${verb} ${email}` } : null, write, undo);
}
