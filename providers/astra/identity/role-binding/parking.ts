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

/** A run with this few new bindings never lists the collection. */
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

/** One user's bindings change one at a time. */
export const inTurn = <T>(session: Session, userId: string, action: () => Promise<T>): Promise<T> =>
  session.exclusively(`bindings of ${userId}`, action);

/** Saves looking for a parked binding that cannot exist. */
export function noteNewUser(session: Session, userId: string): void {
  parkedIn(session).known.set(userId, false);
}

/** For an Astra that takes no password for a user without a role. Returns whether the user had no binding. */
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

/** One that still grants something comes first. */
async function findParkedBinding(session: Session, userId: string): Promise<RoleBinding | undefined> {
  const parked = (await mayHaveParkedBinding(session, userId))
    ? (await bindingsOfUser(session, userId)).filter(isParkedBinding)
    : [];
  return parked.find((it) => !isParkedWithoutAccess(it)) ?? parked[0];
}

/** Runs a create with the binding that it must take over, if there is one. Only users have those. */
export function withParkedBinding<T>(
  session: Session,
  userId: string | undefined,
  create: (parked?: RoleBinding) => Promise<T>,
): Promise<T> {
  return userId
    ? inTurn(session, userId, async () => create(await findParkedBinding(session, userId)))
    : create();
}

/** Leaves the binding to the next create for its user: with no access, unless it is to keep a `role`. */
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
 * Parks first and looks after. Of two runs that each remove one of a user's bindings, at least one then
 * sees no other in use, and leaves its own in place. Returns whether it stays parked.
 */
export async function parkOrDelete(session: Session, id: string, user: User): Promise<boolean> {
  await parkBinding(session, id, user);
  const others = (await bindingsOfUser(session, user.id)).filter(
    (it) => it.id !== id && !isParkedWithoutAccess(it),
  );
  if (others.length > 0) await session.api.of(ROLE_BINDINGS).delete(id, `of ${user.email}`);
  return others.length === 0;
}
