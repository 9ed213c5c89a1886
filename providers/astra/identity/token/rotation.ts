// What happens if a run deletes the very token that it is using.
import { createHash } from "node:crypto";
import { Refusal } from "../../../plugin/diagnostics";
import type { SharedNote } from "../../core/note";
import { runState, type Deleting, type PlanContext, type Session } from "../../core/session";
import { isUuid } from "../../inputs/checks";
import { expectLockOut, likelyCaller, mayWrite, warnOfLockOut } from "../principals/caller";
import { fileHolds } from "./value-file";

export interface TokenNote extends SharedNote {
  /** The deletion is the old half of a replacement. */
  hasSuccessor?: true;
  /** The new token is for another user, or for one who is replaced too. */
  changesUser?: true;
}

interface Held {
  readonly id: string | null;
  readonly name: string;
  readonly user_id: string;
  readonly token: string | null;
  readonly value_file: string | null;
  readonly value_sha256: string | null;
}

const CREATE_FIRST = "Set create_before_destroy in the token's lifecycle (createBeforeDestroy in TypeScript)";

export const digestOf = (token: string): string => createHash("sha256").update(token).digest("hex");

/** By user id: a token that this run created, and the id of the user whom Astra saw create it. */
export const createdIn = runState(() => new Map<string, { value: string; creator: string }>());

/**
 * Returns undefined if nothing tells. Astra never reveals the value of an imported token, and state from 0.2.0 has no
 * digest of a value that went to a file.
 */
function isInUse(
  { id, token, value_file: path, value_sha256: digest }: Held,
  { api }: Session,
): boolean | undefined {
  const inUse = api.connection.token;
  if (digest) return digest === digestOf(inUse);
  // The reply to its create was lost, and the value with it.
  if (!isUuid(id ?? "")) return false;
  if (token) return token === inUse;
  return path !== null && fileHolds(path, inUse) ? true : undefined;
}

/** A token whose user cannot write is never the one that makes an apply's writes. */
async function isWriting(token: Held, session: Session): Promise<boolean | undefined> {
  return (
    isInUse(token, session) ?? ((await mayWrite(session, token.user_id.toLowerCase())) ? undefined : false)
  );
}

function wayToRotate(inUse: true | undefined, { changesUser }: Readonly<TokenNote>): string {
  const withAnother = inUse
    ? "apply with another token"
    : 'run "terraform destroy -target=ADDRESS" on this token with the token of another admin or owner, and then apply';
  // On a user who is replaced too, Astra would refuse the create that comes first.
  return changesUser ? `To replace it, ${withAnother}.` : `${CREATE_FIRST}, or ${withAnother}.`;
}

const verbFor = (inUse: true | undefined): string => (inUse ? "is" : "may be");

export async function planEndOfToken(
  token: Held,
  isReplaced: boolean,
  context: PlanContext<TokenNote>,
): Promise<void> {
  const { session, warn, note } = context;
  const inUse = session.connected && (await isWriting(token, session));
  if (inUse === false) return;
  const which = `the token ${token.name}, which ${verbFor(inUse)} the one in use`;
  if (isReplaced)
    warn(
      `This plan rotates ${which}`,
      note.changesUser
        ? `The apply stops before it deletes the token. ${wayToRotate(inUse, note)}`
        : "That needs create_before_destroy on the token, or the apply stops before it deletes the token. Afterwards, give later runs the new value.",
    );
  else if (inUse ?? (await likelyCaller(session, token.user_id.toLowerCase())))
    warnOfLockOut(context, `It deletes ${which}.`);
}

/** Call this before the deletion. If the new token exists already, the run goes on with that one. */
export async function prepareEndOfToken(
  token: Held,
  { session, note, deposed }: Deleting<TokenNote>,
): Promise<void> {
  const inUse = await isWriting(token, session);
  if (inUse === false) return;
  const holder = token.user_id.toLowerCase();
  const successor = deposed ? createdIn(session).get(holder) : undefined;
  // A run must not go on as someone else. If the holder created the new token, the run acts as them already.
  if (successor && (inUse ?? successor.creator === holder)) return session.api.switchToken(successor.value);
  if (note.hasSuccessor)
    throw new Refusal(
      `The token ${token.name} ${verbFor(inUse)} the one in use`,
      inUse
        ? `It was left as it is, since this run could not create the new token after deleting it. ${wayToRotate(inUse, note)}`
        : `State does not have its value, as after an import. If this run uses it, the run could not create the new token after deleting it. So it was left as it is. ${wayToRotate(inUse, note)}`,
    );
  expectLockOut(session, `deleted the token ${token.name}`);
}
