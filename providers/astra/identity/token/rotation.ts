// What happens if a run deletes the very token that it is using.
import { createHash } from "node:crypto";
import { Refusal } from "../../../plugin/diagnostics";
import type { SharedNote } from "../../core/note";
import { runState, type Context, type Deleting, type Session } from "../../core/session";
import { expectLockOut, warnOfLockOut } from "../principals/caller";
import { fileHolds } from "./value-file";

export interface TokenNote extends SharedNote {
  /** The deletion is the old half of a replacement. */
  hasSuccessor?: true;
}

interface Held {
  readonly name: string;
  readonly user_id: string;
  readonly token: string | null;
  readonly value_file: string | null;
  readonly value_sha256: string | null;
}

export const digestOf = (token: string): string => createHash("sha256").update(token).digest("hex");

/** By user id: the value of a token that this run created. */
export const createdIn = runState(() => new Map<string, string>());

/** State from 0.2.0 has no digest. */
function isInUse({ token, value_file: path, value_sha256: digest }: Held, { api }: Session): boolean {
  const inUse = api.connection.token;
  return digest ? digest === digestOf(inUse) : token === inUse || (path !== null && fileHolds(path, inUse));
}

export function planEndOfToken(token: Held, isReplaced: boolean, context: Context): void {
  if (!context.session.connected || !isInUse(token, context.session)) return;
  if (!isReplaced)
    return warnOfLockOut(context, `It deletes the token ${token.name}, which is the one in use.`);
  context.warn(
    `This plan rotates the token ${token.name}, which is the one in use`,
    "That needs create_before_destroy on the token, or the apply stops before it deletes the token. Afterwards, give later runs the new value.",
  );
}

/** Call this before the deletion. If the new token exists already, the run goes on with that one. */
export function prepareEndOfToken(token: Held, { session, note, deposed }: Deleting<TokenNote>): void {
  if (!isInUse(token, session)) return;
  const successor = deposed && createdIn(session).get(token.user_id.toLowerCase());
  if (successor) return session.api.switchToken(successor);
  if (note.hasSuccessor)
    throw new Refusal(
      `The token ${token.name} is the one in use`,
      "It was left as it is, since this run could not create the new token after deleting it. Set create_before_destroy in the token's lifecycle (createBeforeDestroy in TypeScript), or apply with another token.",
    );
  expectLockOut(session, `deleted the token ${token.name}`);
}
