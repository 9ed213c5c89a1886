// Warns before a deploy takes away its own access, and explains the error if it does. Astra has no call that says whose
// token is in use, so this file guesses from roles, tokens and recent activity.
import { AstraError, hasStatus } from "../../api/errors";
import { ROLE_BINDINGS, USERS, type RoleBinding, type User } from "../../api/wire/identity";
import { runState, type Context, type Session } from "../../core/session";
import { listSome } from "../../text/wording";
import { tokenIdsOf } from "./ways-in";

/** Activity this recent may be this run's own. Five minutes allow for a difference between our clock and Astra's. */
const JUST_NOW_MS = 5 * 60_000;
const USER_DISABLED = 14;
const WRITING_ROLES = ["admin", "owner"];

export const canWrite = (role: unknown): boolean => WRITING_ROLES.some((it) => it === role);

export const wasJustActive = (user: User): boolean => Date.now() - user.lastActTimestamp < JUST_NOW_MS;

async function writingBindings({ api }: Session): Promise<RoleBinding[]> {
  const lists = WRITING_ROLES.map((value) => api.of(ROLE_BINDINGS).recent.list({ field: "role", value }));
  return (await Promise.all(lists)).flat();
}

/** The ids of the users who have a role of their own that can write. */
const writersIn = async (session: Session): Promise<Set<string>> =>
  new Set((await writingBindings(session)).flatMap(({ userID }) => userID || []));

/** False only if no token of this user can be the one that makes an apply's writes. */
export async function mayWrite(session: Session, userId: string): Promise<boolean> {
  const users = session.api.of(USERS).recent;
  const bindings = await writingBindings(session);
  if (bindings.some(({ userID }) => userID === userId)) return true;
  const user = await users.get(userId);
  if (user?.authProvider !== "ldap" || !bindings.some(({ groupID }) => groupID)) return false;
  // Astra does not say who is in a group. If it records activity at all, it has recorded this run's.
  return wasJustActive(user) || !(await users.list()).some(wasJustActive);
}

const lockOutIn = runState(() => ({ causes: new Set<string>(), explained: false }));

const hasToken = async ({ api }: Session, userId: string): Promise<boolean> =>
  (await tokenIdsOf(api, "cached", userId)).length > 0;

/** Returns the user if the token in use could be theirs: they have a token, and a role that can write. */
async function suspect(session: Session, userId: string): Promise<User | null> {
  const user = await session.api.of(USERS).recent.get(userId);
  // An LDAP user may have their role from a group.
  const seemsToWrite =
    user && ((user.authProvider === "ldap" && wasJustActive(user)) || (await writersIn(session)).has(userId));
  return seemsToWrite && (await hasToken(session, userId)) ? user : null;
}

/**
 * Returns the user if the token in use is probably theirs: they acted just now, or no other admin or owner has a token.
 */
export async function likelyCaller(session: Session, userId: string): Promise<User | null> {
  const user = await suspect(session, userId);
  if (!user || wasJustActive(user)) return user;
  for (const other of await writersIn(session))
    if (other !== userId && (await hasToken(session, other))) return null;
  return user;
}

/** `sign` is a sentence that says why the plan seems to end its own access. */
export function warnOfLockOut({ session, warn }: Context, sign: string): void {
  if (session.hasWritten) return;
  warn(
    "This plan may end its own access",
    `${sign} The apply would then stop midway. Run it with the token of another owner or admin.`,
  );
}

/**
 * Call this when a plan ends a user's right to write. If the token in use seems to be theirs, it warns and returns the
 * user.
 */
export async function planAccessEnd(context: Context, userId: string | null): Promise<User | null> {
  const user =
    userId && context.session.connected ? await likelyCaller(context.session, userId.toLowerCase()) : null;
  if (user)
    warnOfLockOut(context, `It takes access from ${user.email}, whose token seems to be the one in use.`);
  return user;
}

/** Remembers a change that may end this run's own access. `cause` is such as "disabled LDAP". */
export function expectLockOut(session: Session, cause: string): void {
  lockOutIn(session).causes.add(cause);
}

/**
 * Call this before a write that ends a user's right to write, so that a later 401 or 403 can name that write as its
 * cause.
 */
export async function noteAccessEnd(session: Session, userId: string | null): Promise<void> {
  const user = userId && (await suspect(session, userId.toLowerCase()));
  if (user) expectLockOut(session, `took access from ${user.email}`);
}

/**
 * Rewords an error that comes from losing access in mid-run. Every remaining change fails too, so only the first error
 * gives the full explanation.
 */
export function explainLockOut(error: unknown, session: Session): unknown {
  const lockOut = lockOutIn(session);
  const { causes } = lockOut;
  if (!hasStatus(error, 401, 403)) return error;
  if (error.failure.status === 403 && error.failure.problem !== USER_DISABLED && causes.size === 0)
    return error;
  if (lockOut.explained)
    return new AstraError(error.summary, "The API token stopped working, as another error explains.");
  lockOut.explained = true;
  const cause =
    causes.size > 0
      ? `Before that, this run:${listSome([...causes].sort())}`
      : "It worked when this run began, so it was revoked since, or its user was deleted or disabled.";
  return new AstraError(
    "The API token stopped working",
    `${error.summary}: ${error.message.split("\n")[0] ?? ""}\n\n${cause}\n\nWhat was done is in state. Set ASTRA_TOKEN, or the provider's token, to one of another owner or admin, and run again to finish.`,
  );
}
