// Terraform deletes an app's schedules and hooks before the app. If the apply then stops, the app is left without
// protection, and an error must say so.
import type { Named } from "../../core/note";
import { runState, type Session } from "../../core/session";

/** The apps that this run has taken schedules or hooks from, and has not deleted, by id. An app that is being replaced has its name as the value. */
const unprotectedAppsIn = runState(() => new Map<string, string | undefined>());

const EITHER_CODE = "An apply that succeeds restores them, with either the old code or the new.";

/** Call this before deleting a schedule or hook. */
export function noteUnprotected(appId: string, session: Session): void {
  if (!unprotectedAppsIn(session).has(appId.toLowerCase()))
    unprotectedAppsIn(session).set(appId.toLowerCase(), undefined);
}

/** Call this before the first deletion in an app's replacement. */
export const noteReplacing = ({ id, name }: Named, session: Session): void =>
  void unprotectedAppsIn(session).set(id, name);

/** Runs the deletion of an app. */
export async function deleteUnprotectedApp(
  { id, name }: Named,
  session: Session,
  deletion: () => Promise<void>,
): Promise<void> {
  const unprotected = unprotectedAppsIn(session);
  const fix = unprotected.get(id)
    ? EITHER_CODE
    : "To keep the app, put its code back and apply, which restores them.";
  const wasUnprotected = unprotected.delete(id);
  try {
    await deletion();
  } catch (error) {
    if (wasUnprotected && error instanceof Error)
      error.message += `\n\nThe app ${name} now has no schedules or hooks from this stack, since Terraform deletes those first. ${fix}`;
    throw error;
  }
}

/** Any other error may also keep Terraform from finishing a replacement. */
export function warnOfUnprotectedApps(error: unknown, session: Session): unknown {
  const names = [...unprotectedAppsIn(session).values()].filter(Boolean);
  if (names.length > 0 && error instanceof Error)
    error.message += `\n\nTerraform has begun to replace ${names.map((it) => `the app ${it}`).join(", ")}. An app whose replacement does not finish has no schedules or hooks from this stack. ${EITHER_CODE}`;
  return error;
}
