// Astra adds a group's member as a user at their first login. Nobody chose that, so a create takes such a user over.
import type { Proposal } from "../../../plugin/definitions";
import { Refusal } from "../../../plugin/diagnostics";
import { computed, string, type Schema } from "../../../plugin/schema";
import { UNKNOWN } from "../../../plugin/values";
import { ROLE_BINDINGS, USERS, type User } from "../../api/wire/identity";
import { isMadeByTerraform } from "../../api/wire/labels";
import { Inventory } from "../../core/catalog/inventory";
import type { Context, Session } from "../../core/session";
import { findByKey } from "../../core/store/find";
import { sameDn } from "../../inputs/dn";
import { wasAddedAtLogin } from "../ldap/principal";
import { isResetPlanned } from "../ldap/reset";
import { EMAIL_KEY } from "../principals/find";

/**
 * Terraform gives a create no note from its plan. But it plans the create again during apply, and stops unless this value
 * comes out the same. So an apply takes over only the user whom its plan named, unless the plan shows it as unknown.
 */
export const takeOverAttributes = {
  takes_over: computed(
    string,
    "The id of the LDAP user whom the create took over, because Astra had added them at login. Otherwise null.",
  ),
};

/** `enabled` is the planned value. */
export function requireNotEnabling(user: User, enabled: unknown): void {
  if (user.isEnabled || enabled === false) return;
  throw new Refusal(
    `The user ${user.email} is disabled in Astra`,
    `Someone has locked them out, and creating this resource would let them back in, with their old tokens.\n\nIf another stack manages them, remove this resource. Otherwise import them by the id "${user.id}", with enabled = false to keep them out. If they are to be let back in, import them with enabled = true.`,
  );
}

/** The user whom this create would take over. The second half of a replacement takes nobody over. */
export async function findToTakeOver(
  { prior, planned, replacing, state }: Proposal<Schema>,
  session: Session,
): Promise<User | undefined> {
  const { auth_provider: provider, email, auth_id: dn } = planned;
  if (prior || replacing || provider !== "ldap" || email === UNKNOWN) return undefined;
  if (!session.connected || isResetPlanned(session)) return undefined;
  const { api } = session;
  const users = api.of(USERS);
  // During an apply, one listing serves every create, and so each match is read again.
  const listed = await findByKey({ cached: users.recent }, EMAIL_KEY, String(email));
  const [user] = session.hasWritten ? await users.confirm(listed) : listed;
  // A resource that took the user over has left its label, and a user's DN cannot be changed.
  if (!user || state.get(user.id) || isMadeByTerraform(user)) return undefined;
  if (typeof dn === "string" && user.authID && !sameDn(dn, user.authID)) return undefined;
  const around = new Inventory(api.connection.accountId);
  around.add(ROLE_BINDINGS, await api.of(ROLE_BINDINGS).cached.list({ field: "userID", value: user.id }));
  return wasAddedAtLogin(user, around) ? user : undefined;
}

/** Whether the plan lacks something that decides whom an LDAP user's create takes over. */
const isUndecided = ({ config, planned, replacing }: Proposal<Schema>, session: Session): boolean =>
  !replacing &&
  [UNKNOWN, "ldap"].some((it) => it === planned.auth_provider) &&
  !isResetPlanned(session) &&
  (!session.connected || [planned.auth_provider, planned.email, config.auth_id].includes(UNKNOWN));

async function warnOfPossibleTakeOver({ session, warn }: Context): Promise<void> {
  const users = session.connected ? await session.api.of(USERS).cached.list() : [];
  if (!users.some((it) => it.authProvider === "ldap" && !isMadeByTerraform(it))) return;
  warn(
    "This user may be taken over",
    "Who they are is not known until apply. If Astra has added them at their first login, they keep their id and tokens, and get the values in this plan. Destroying this resource then deletes them.",
  );
}

export async function planTakeOver(proposal: Proposal<Schema>, context: Context): Promise<void> {
  const { prior, planned } = proposal;
  const { session, warn } = context;
  if (prior) return;
  // `takes_over` stays unknown, so the apply decides.
  if (isUndecided(proposal, session)) return warnOfPossibleTakeOver(context);
  const user = await findToTakeOver(proposal, session);
  planned.takes_over = user?.id ?? null;
  if (!user) return;
  requireNotEnabling(user, planned.enabled);
  warn(
    `The user ${user.email} will be taken over`,
    `Astra added them at their first login. They keep their id and tokens, and get the values in this plan. Destroying this resource deletes them.\n\nIf the plan that is being applied did not say so, Terraform stops with "Provider produced inconsistent final plan", and the user stays as they are. Then plan again.`,
  );
}
