// Astra deletes a local user along with their last role binding, so that binding is parked instead.
import { AstraError } from "../../api/errors";
import {
  isParkedWithoutAccess,
  isParkedBinding,
  ROLE_BINDINGS,
  type RoleBinding,
  type User,
} from "../../api/wire/identity";
import { CLAIM_LABEL, metadataFor, PARKED_LABEL } from "../../api/wire/labels";
import { runState, type Session } from "../../core/session";

/**
 * For this many new bindings, a run asks Astra user by user for a parked one. After that, it lists all bindings once.
 */
const DIRECT_LOOKS = 4;

interface ParkedBindings {
  /** By user id, where this run knows: whether they may have a parked binding. */
  readonly known: Map<string, boolean>;
  looks: number;
  listed?: Promise<Set<string>>;
}

const parkedIn = runState((): ParkedBindings => ({ known: new Map(), looks: 0 }));

export const needsBinding = (user: User): boolean => user.authProvider !== "ldap";

export const bindingsOfUser = ({ api }: Session, userId: string): Promise<RoleBinding[]> =>
  api.of(ROLE_BINDINGS).list({ field: "userID", value: userId });

/**
 * Runs the changes of one user's bindings one at a time, since Astra deletes the user if they are ever left with none.
 */
export const inTurn = <T>(session: Session, userId: string, action: () => Promise<T>): Promise<T> =>
  session.exclusively(`bindings of ${userId}`, action);

/** A user whom this run created has no parked binding, so their first binding need not look for one. */
export function noteNewUser(session: Session, userId: string): void {
  parkedIn(session).known.set(userId, false);
}

/**
 * Gives a user without any binding a parked one, since Astra may refuse a password for a user without a role. Returns
 * whether it did.
 */
export function parkIfUnbound(session: Session, user: { id: string; email: string }): Promise<boolean> {
  return inTurn(session, user.id, async () => {
    if ((await bindingsOfUser(session, user.id)).length > 0) return false;
    parkedIn(session).known.set(user.id, true);
    await session.api.of(ROLE_BINDINGS).create(`with no access for ${user.email}`, {
      accountID: session.api.connection.accountId,
      userID: user.id,
      role: "viewer",
      roleConstraints: [],
      metadata: metadataFor({ [PARKED_LABEL]: "viewer" }),
    });
    return true;
  });
}

async function mayHaveParkedBinding(session: Session, userId: string): Promise<boolean> {
  const parkedBindings = parkedIn(session);
  const known = parkedBindings.known.get(userId);
  if (known !== undefined || ++parkedBindings.looks <= DIRECT_LOOKS) return known ?? true;
  parkedBindings.listed ??= session.api
    .of(ROLE_BINDINGS)
    .list()
    .then((all) => new Set(all.filter(isParkedBinding).map(({ userID }) => userID)));
  return (await parkedBindings.listed).has(userId);
}

/** Prefers a parked binding that still gives a role, so that the takeover ends that role. */
async function findParkedBinding(session: Session, userId: string): Promise<RoleBinding | undefined> {
  const parked = (await mayHaveParkedBinding(session, userId))
    ? (await bindingsOfUser(session, userId)).filter(isParkedBinding)
    : [];
  return parked.find((it) => !isParkedWithoutAccess(it)) ?? parked[0];
}

/**
 * Calls `create` with the user's parked binding, which it must take over, if there is one. Groups have no parked
 * bindings.
 */
export function withParkedBinding<T>(
  session: Session,
  userId: string | undefined,
  create: (parked?: RoleBinding) => Promise<T>,
): Promise<T> {
  return userId
    ? inTurn(session, userId, async () => create(await findParkedBinding(session, userId)))
    : create();
}

/**
 * Parks the binding for the user's next one to take over. It becomes a viewer of nothing, unless it is to keep a
 * `role`.
 */
export async function parkBinding(session: Session, id: string, user: User, role = "viewer"): Promise<void> {
  parkedIn(session).known.set(user.id, true);
  const done = (item: RoleBinding): boolean => isParkedBinding(item) && item.role === role;
  const item = await session.api.of(ROLE_BINDINGS).update(id, `of ${user.email}`, (live) =>
    done(live)
      ? undefined
      : {
          role,
          roleConstraints: role === "viewer" ? [] : undefined,
          metadata: metadataFor({ [PARKED_LABEL]: role, [CLAIM_LABEL]: null }, live),
        },
  );
  if (done(item)) return;
  throw new AstraError(
    `${user.email} still has access`,
    `Astra did not keep the change to their binding, which gives the role ${item.role}. Disable the user, or apply delete_user = true and then remove the binding.`,
  );
}

/**
 * Parks the binding, and then deletes it if the user has another in use. Returns whether it stays parked. The order
 * matters: if two runs each remove one of a user's two bindings, at least one sees no other in use and keeps its own,
 * so the user survives.
 */
export async function parkOrDelete(session: Session, id: string, user: User): Promise<boolean> {
  await parkBinding(session, id, user);
  const others = (await bindingsOfUser(session, user.id)).filter(
    (it) => it.id !== id && !isParkedWithoutAccess(it),
  );
  if (others.length > 0) await session.api.of(ROLE_BINDINGS).delete(id, `of ${user.email}`);
  return others.length === 0;
}
