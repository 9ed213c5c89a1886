// Astra adds a group's member as a user at their first login. Nobody chose that, so a create takes such a user over.
import type { Proposal } from "../../../plugin/definitions";
import type { Schema } from "../../../plugin/schema";
import type { Fields } from "../../../plugin/values";
import { ROLE_BINDINGS, USERS, type User } from "../../api/wire/identity";
import { isMadeByTerraform } from "../../api/wire/labels";
import { Inventory } from "../../core/catalog/inventory";
import type { Context, Session } from "../../core/session";
import { findByKey } from "../../core/store/find";
import { isUuid } from "../../inputs/checks";
import { sameDn } from "../../inputs/dn";
import { wasAddedAtLogin } from "../ldap/principal";
import { EMAIL_KEY } from "../principals/find";

export async function findAddedAtLogin(
  { auth_provider: provider, email, auth_id: dn }: Fields,
  { api }: Session,
): Promise<User | undefined> {
  const [user] = provider === "ldap" ? await findByKey(api.of(USERS), EMAIL_KEY, String(email)) : [];
  // A resource that took the user over has left its label, and a user's DN cannot be changed.
  if (!user || isMadeByTerraform(user) || (typeof dn === "string" && user.authID && !sameDn(dn, user.authID)))
    return undefined;
  const { createdBy } = user.metadata;
  const creator = createdBy !== user.id && isUuid(createdBy) && (await api.of(USERS).cached.get(createdBy));
  const around = new Inventory(api.connection.accountId);
  around.add(USERS, creator ? [creator] : []);
  around.add(ROLE_BINDINGS, await api.of(ROLE_BINDINGS).cached.list({ field: "userID", value: user.id }));
  return wasAddedAtLogin(user, around) ? user : undefined;
}

/** Returns whether the create will take a user over. */
export async function planTakeOver(
  { planned, prior, state }: Proposal<Schema>,
  { session, warn }: Context,
): Promise<boolean> {
  const user = !prior && (await findAddedAtLogin(planned, session));
  if (!user || state.get(user.id)) return false;
  warn(
    `The user ${user.email} will be taken over`,
    "Astra added them at their first login. They keep their id and tokens, and get the values in this plan. Destroying this resource deletes them.",
  );
  return true;
}
