// What happens if a run deletes the very token that it is using.
import { createHash } from "node:crypto";
import { Refusal } from "../../../plugin/diagnostics";
import type { SharedNote } from "../../core/note";
import { runState, type Context, type Deleting, type Session } from "../../core/session";
import { isUuid } from "../../inputs/checks";
import { expectLockOut, likelyCaller, warnOfLockOut } from "../principals/caller";
import { fileHolds } from "./value-file";

export interface TokenNote extends SharedNote {
  /** The deletion is the old half of a replacement. */
  hasSuccessor?: true;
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

const verbFor = (inUse: true | undefined): string => (inUse ? "is" : "may be");

export async function planEndOfToken(token: Held, isReplaced: boolean, context: Context): Promise<void> {
  const { session, warn } = context;
  const inUse = session.connected && isInUse(token, session);
  if (inUse === false) return;
  const which = `the token ${token.name}, which ${verbFor(inUse)} the one in use`;
  if (isReplaced)
    warn(
      `This plan rotates ${which}`,
      "That needs create_before_destroy on the token, or the apply stops before it deletes the token. Afterwards, give later runs the new value.",
    );
  else if (inUse ?? (await likelyCaller(session, token.user_id.toLowerCase())))
    warnOfLockOut(context, `It deletes ${which}.`);
}

/** Call this before the deletion. If the new token exists already, the run goes on with that one. */
export function prepareEndOfToken(token: Held, { session, note, deposed }: Deleting<TokenNote>): void {
  const inUse = isInUse(token, session);
  if (inUse === false) return;
  const holder = token.user_id.toLowerCase();
  const successor = deposed ? createdIn(session).get(holder) : undefined;
  // A run must not go on as someone else. If the holder created the new token, the run acts as them already.
  if (successor && (inUse ?? successor.creator === holder)) return session.api.switchToken(successor.value);
  if (note.hasSuccessor)
    throw new Refusal(
      `The token ${token.name} ${verbFor(inUse)} the one in use`,
      inUse
        ? `It was left as it is, since this run could not create the new token after deleting it. ${CREATE_FIRST}, or apply with another token.`
        : `State does not have its value, as after an import. If this run uses it, the run could not create the new token after deleting it. So it was left as it is. ${CREATE_FIRST}, and apply again.`,
    );
  expectLockOut(session, `deleted the token ${token.name}`);
}
