// Tells whether another resource has configured LDAP since this one did, as the new half of a create_before_destroy has.
// Destroying the old resource must then leave LDAP alone.
import { randomUUID } from "node:crypto";
import type { Deletion, ReadContext } from "../../../plugin/definitions";
import { hostOf, needsReset } from "../../api/ldap-setting";
import { claimOf } from "../../api/wire/labels";
import type { Setting } from "../../api/wire/settings";
import { runState, type Context, type Session } from "../../core/session";
import type { LdapValues, LdapSchema } from "./schema";

interface RefreshNote {
  /** The run in which Astra had another host than state. State keeps this note, but it holds only for that run. */
  otherHostSeenIn?: string;
}

const runIdIn = runState(() => randomUUID());

type Held = Pick<LdapValues, "claim" | "connection_host">;

const hasOtherHost = (held: Held, live: Setting): boolean =>
  needsReset(hostOf(live.currentConfig), held.connection_host);

/** Call this in a refresh, which overwrites the host in state. */
export function noteOtherHost(
  held: LdapValues,
  live: Setting,
  { session, refreshNote }: ReadContext<Session, RefreshNote>,
): void {
  if (refreshNote && hasOtherHost(held, live)) refreshNote.otherHostSeenIn = runIdIn(session);
}

/** The claim decides. Where Astra has none, another host is the only sign. `stored` is from before any refresh. */
export function isSucceeded(stored: Held, live: Setting): boolean {
  const claim = claimOf(live);
  return claim === null ? hasOtherHost(stored, live) : claim !== stored.claim;
}

export const hasSuccessor = (
  { stored, refreshNote }: Deletion<LdapSchema, RefreshNote>,
  live: Setting,
  session: Session,
): boolean =>
  isSucceeded(stored, live) || (claimOf(live) === null && refreshNote.otherHostSeenIn === runIdIn(session));

export function warnOfSuccessor({ warn }: Context): void {
  warn(
    "LDAP stays as it is",
    "Another setting has taken the place of this one, so destroying it only removes it from state.",
  );
}
