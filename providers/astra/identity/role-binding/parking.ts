// Astra deletes a local user along with their last role binding, so that binding is parked instead.
import { AstraError } from "../../api/errors";
import type { Versioned } from "../../api/reader";
import { grantsNothing, isParked, ROLE_BINDINGS, type RoleBinding, type User } from "../../api/wire/identity";
import { CLAIM_LABEL, claimOf, metadataFor, PARKED_LABEL, userLabels } from "../../api/wire/labels";
import { runState, type Session } from "../../core/session";

/** The role that a binding keeps between the halves of a replacement. */
export interface Keeping {
  readonly role: string;
  /** Set if the plan did not know whom the new binding is for. It has that binding's role, if the plan knew that. */
  readonly inDoubt?: { readonly role?: string };
}

interface Parked {
  readonly binding: RoleBinding;
  readonly kept?: Keeping;
}

const parkingIn = runState(() => ({
  /** By id: the bindings that this run parked, and that nothing has taken over yet. */
  parked: new Map<string, Parked>(),
  /** The ids of the users and bindings that this run created. */
  created: new Set<string>(),
}));

export const isDeletedWithLastBinding = (user: User): boolean => user.authProvider !== "ldap";

/** Whether `delete_user` deletes the user. `going` has the ids of the bindings that are removed with that flag. */
export const goesWithBindings = (
  user: User,
  bindings: readonly RoleBinding[],
  going: ReadonlySet<string>,
): boolean => isDeletedWithLastBinding(user) && bindings.every((it) => going.has(it.id) || isParked(it));

/** The other bindings of the same user or group. Each is read by its id, since a list may still show one that is gone. */
export async function siblingsOf(
  { api }: Session,
  { id, userID, groupID }: RoleBinding,
  listing: "fresh" | "recent" = "fresh",
): Promise<RoleBinding[]> {
  const bindings = api.of(ROLE_BINDINGS);
  const listed = await (listing === "fresh" ? bindings : bindings.recent).list(
    userID ? { field: "userID", value: userID } : { field: "groupID", value: groupID },
  );
  return bindings.confirm(listed.filter((it) => it.id !== id));
}

/**
 * Runs the changes of one user's bindings one at a time, since Astra deletes the user if they are ever left with none.
 */
export const inTurn = <T>(session: Session, userId: string, action: () => Promise<T>): Promise<T> =>
  session.exclusively(`bindings of ${userId}`, action);

/** A user whom this run created has no parked binding from an earlier run, so their first binding need not look for one. */
export const noteNewUser = (session: Session, userId: string): void =>
  void parkingIn(session).created.add(userId);

/**
 * Gives a user without any binding a parked one, since Astra may refuse a password for a user without a role. Returns
 * whether it did.
 */
export function parkIfUnbound(session: Session, user: { id: string; email: string }): Promise<boolean> {
  const bindings = session.api.of(ROLE_BINDINGS);
  return inTurn(session, user.id, async () => {
    if ((await bindings.list({ field: "userID", value: user.id })).length > 0) return false;
    const item = await bindings.create(`with no access for ${user.email}`, {
      accountID: session.api.connection.accountId,
      userID: user.id,
      role: "viewer",
      roleConstraints: [],
      metadata: metadataFor({ [PARKED_LABEL]: "viewer" }),
    });
    parkingIn(session).parked.set(item.id, { binding: item });
    return true;
  });
}

/** Finds the binding for a create to take over. One that has kept a role comes first, since the take-over ends that role. */
async function findParkedBinding(session: Session, userId: string): Promise<RoleBinding | undefined> {
  const { parked, created } = parkingIn(session);
  const bindings = session.api.of(ROLE_BINDINGS);
  const theirs = [...parked.values()].filter(({ binding }) => binding.userID === userId);
  const own = (theirs.find(({ kept }) => kept) ?? theirs.at(-1))?.binding;
  if (own) parked.delete(own.id);
  const earlier = created.has(userId) ? [] : await bindings.recent.list({ field: "userID", value: userId });
  const found = await bindings.confirm(
    [own ?? [], earlier.filter((it) => isParked(it) && !created.has(it.id))].flat(),
  );
  return found.find((it) => isParked(it) || (it.id === own?.id && it.role === own.role));
}

/** The bindings that still keep their role, and that a new binding with this role may be the replacement of. */
export const keptInDoubt = (session: Session, role: string): RoleBinding[] =>
  [...parkingIn(session).parked.values()]
    .filter(({ kept }) => kept?.inDoubt && (kept.inDoubt.role ?? role) === role)
    .map(({ binding }) => binding);

/** Keeps every create from taking the binding over. Returns false if one has done so already. */
export const forgetParked = (session: Session, id: string): boolean => parkingIn(session).parked.delete(id);

/** Calls `create` with the user's parked binding, which it must take over, if there is one. Groups have none. */
export function withParkedBinding(
  session: Session,
  userId: string | undefined,
  create: (parked?: RoleBinding) => Promise<RoleBinding>,
): Promise<RoleBinding> {
  if (!userId) return create();
  return inTurn(session, userId, async () => {
    const item = await create(await findParkedBinding(session, userId));
    parkingIn(session).created.add(item.id);
    return item;
  });
}

/** Parks the binding for the user's next one to take over. It becomes a viewer of nothing, unless a role is `kept`. */
export async function parkBinding(
  session: Session,
  id: string,
  user: User,
  { kept, justRead }: { kept?: Keeping; justRead?: Versioned<RoleBinding> },
): Promise<RoleBinding> {
  const role = kept?.role ?? "viewer";
  const item = await session.api.of(ROLE_BINDINGS).update(
    id,
    `of ${user.email}`,
    (live) => ({
      role,
      roleConstraints: role === "viewer" ? [] : undefined,
      metadata: metadataFor({ [PARKED_LABEL]: role, [CLAIM_LABEL]: null }, live),
    }),
    justRead,
  );
  if (role === "viewer" ? !grantsNothing(item) : item.role !== role)
    throw new AstraError(
      `${user.email} still has access`,
      `Astra did not keep the change to their binding, which gives the role ${item.role}. Disable the user, or apply delete_user = true and then remove the binding.`,
    );
  parkingIn(session).parked.set(id, { binding: item, kept });
  return item;
}

/** Makes a binding what it was before this run parked it. That fails if the binding was deleted instead. */
export async function unpark(session: Session, before: RoleBinding, user: User): Promise<void> {
  forgetParked(session, before.id);
  await session.api.of(ROLE_BINDINGS).update(before.id, `of ${user.email}`, (live) => ({
    role: before.role,
    roleConstraints: before.roleConstraints,
    metadata: metadataFor(
      { ...userLabels(before), [PARKED_LABEL]: null, [CLAIM_LABEL]: claimOf(before) },
      live,
    ),
  }));
}

/**
 * Parks the binding, and then deletes it if the user has another in use. Returns those others. The order matters: if two runs
 * each remove one of a user's two bindings, at least one sees no other in use and keeps its own, so the user survives.
 */
export async function parkOrDelete(
  session: Session,
  id: string,
  user: User,
  justRead?: Versioned<RoleBinding>,
): Promise<RoleBinding[]> {
  const parked = await parkBinding(session, id, user, { justRead });
  // To miss a sibling only leaves this binding parked. So a run that has created none shares one listing.
  const listing = parkingIn(session).created.size > 0 ? "fresh" : "recent";
  const others = (await siblingsOf(session, parked, listing)).filter((it) => !isParked(it));
  if (others.length === 0) return others;
  forgetParked(session, id);
  await session.api.of(ROLE_BINDINGS).delete(id, `of ${user.email}`);
  return others;
}
