// Terraform destroys a script, bucket or credential before it updates whatever used to refer to it. So one that is still
// in use is parked, and the write that ends its last use deletes it.
import { AstraError } from "../../api/errors";
import { findParked, usersOf, type Usable, type Use } from "../../api/uses";
import { CREDENTIALS } from "../../api/wire/credentials";
import { hasParkedLabel } from "../../api/wire/labels";
import { runState, type Context, type Session } from "../session";
import { noteSettled, withParkedLocked } from "../store/parking";
import { listNames, type Named } from "./cascade";

interface Waiting extends Usable {
  /** The objects that used this one when we last checked, less those that this run has written since. */
  users: readonly Use[];
  readonly isFromEarlierRun?: boolean;
}

const waitingIn = runState(() => ({
  objects: new Set<Waiting>(),
  loading: undefined as Promise<void> | undefined,
}));

const inTurn = <T>(session: Session, action: () => Promise<T>): Promise<T> =>
  session.exclusively("uses", action);

/** Deletes the object, or has `park` mark it if something still uses it. */
export function deleteOrPark(
  object: Usable,
  { session, warn }: Context,
  park: (users: readonly Use[]) => Promise<void>,
): Promise<void> {
  const { kind, id, name } = object;
  return inTurn(session, async () => {
    const users = await usersOf(session.api, object);
    if (users.length === 0) return session.api.of(kind).delete(id, name);
    await park(users);
    waitingIn(session).objects.add({ ...object, users });
    warn(
      `The ${kind.noun} ${name} goes once nothing uses it`,
      `It was still in use when Terraform destroyed it, so it was parked. It is deleted by the apply, this one or a later one, that ends the last of these uses. Until then "cdktf-astra drift" reports it.${listNames(users)}`,
    );
  });
}

async function loadEarlierRuns(session: Session): Promise<void> {
  const { objects } = waitingIn(session);
  for (const object of await findParked(session.api))
    objects.add({ ...object, users: await usersOf(session.api, object), isFromEarlierRun: true });
}

/** Deletes a parked object. Returns false if it is gone, or if a create has taken it over. */
function deleteIfParked(session: Session, { kind, id, name }: Usable): Promise<boolean> {
  return withParkedLocked(session, kind.noun, async () => {
    const live = await session.api.of(kind).get(id, name);
    if (!live || (kind !== CREDENTIALS && !hasParkedLabel(live))) return false;
    await session.api.of(kind).delete(id, name);
    noteSettled(session, [id]);
    return true;
  });
}

async function release(context: Context, writtenId: Named["id"]): Promise<void> {
  const { session, warn } = context;
  const { objects } = waitingIn(session);
  for (const object of objects) {
    object.users = object.users.filter(({ id, appId }) => ![id, appId].includes(writtenId));
    if (object.users.length === 0) object.users = await usersOf(session.api, object);
    if (object.users.length > 0 || !(await deleteIfParked(session, object))) continue;
    objects.delete(object);
    if (object.isFromEarlierRun)
      warn(
        `The parked ${object.kind.noun} ${object.name} was deleted`,
        "An earlier apply destroyed it while it was in use, and nothing uses it any more.",
      );
    // A bucket may have been the last to use a credential.
    await release(context, object.id);
  }
}

/**
 * Runs a write, and then deletes each parked object that the write has left unused. `id` is that of the written object.
 */
export async function releasing<T>(
  context: Context,
  id: string | ((result: T) => string),
  write: () => Promise<T>,
): Promise<T> {
  const { session, warn } = context;
  // The write itself is what Terraform asked for, so trouble with a parked object must not fail it.
  const tolerate = (error: unknown): void => {
    if (!(error instanceof AstraError)) throw error;
    warn(
      error.summary,
      `${error.message}\n\nSo an object may stay parked, which "cdktf-astra drift" would report.`,
    );
  };
  // Find the parked objects before the write. A parked credential is marked on the object that uses it, and the write
  // may delete that object.
  await (waitingIn(session).loading ??= inTurn(session, () => loadEarlierRuns(session)).catch(tolerate));
  const result = await write();
  await inTurn(session, () => release(context, typeof id === "string" ? id : id(result))).catch(tolerate);
  return result;
}
