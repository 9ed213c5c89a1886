// How LDAP users and groups follow the LDAP setting through a reset.
import type { Deletion, Proposal } from "../../../plugin/definitions";
import { inferred, string } from "../../../plugin/schema";
import { UNKNOWN } from "../../../plugin/values";
import { findLdapSetting, hostOf } from "../../api/ldap-setting";
import { ROLE_BINDINGS, type User } from "../../api/wire/identity";
import { SETTINGS } from "../../api/wire/settings";
import { NIL_UUID } from "../../api/wire/shapes";
import { idTraits } from "../../core/attributes";
import type { Inventory } from "../../core/catalog/inventory";
import type { SharedNote } from "../../core/note";
import type { Deleting, PlanContext, Session } from "../../core/session";
import { noteLeaving } from "./casualties";
import { recordAheadOfReset } from "./recovery";
import { isResetPlanned } from "./reset";

interface PrincipalNote extends SharedNote {
  /** The plan replaces this user or group because it resets LDAP. */
  aheadOfReset?: true;
}

export const ldapPrincipal = {
  ldap_setting_id: inferred(
    string,
    "The `id` of the `astra_ldap_setting`. With it, a plan that resets LDAP also creates this object again.",
    idTraits,
  ),
};

/** Replaces an LDAP user or group when the plan resets LDAP, because the reset deletes them. */
export function followLdapReset(
  { config, prior, planned, requireReplacement }: Proposal<typeof ldapPrincipal>,
  session: Session,
): void {
  if (!prior) planned.ldap_setting_id = config.ldap_setting_id;
  else if (
    planned.ldap_setting_id === UNKNOWN &&
    (isResetPlanned(session) || (!session.connected && prior.ldap_setting_id !== null))
  ) {
    requireReplacement("ldap_setting_id");
  }
}

export function planLdapDeletion(
  { successor }: Deletion<typeof ldapPrincipal>,
  { session, note }: PlanContext<PrincipalNote>,
): void {
  if (successor?.ldap_setting_id === UNKNOWN && isResetPlanned(session)) note.aheadOfReset = true;
}

/** Call this before deleting an LDAP user or group. If a reset follows, it first writes the recovery file. */
export async function prepareLdapDeletion(
  context: Deleting<PrincipalNote>,
  field: "userID" | "groupID",
  id: string | undefined,
): Promise<void> {
  await noteLeaving(context.session, field, id);
  if (context.note.aheadOfReset) await recordAheadOfReset(context);
}

export async function importedLdapSettingId({ api }: Session): Promise<string | null> {
  const setting = await findLdapSetting(api, "cached");
  return setting && hostOf(setting.currentConfig) ? setting.id : null;
}

export const ldapSettingIdIn = (inventory: Inventory): string | null =>
  inventory.all(SETTINGS).find(({ currentConfig }) => hostOf(currentConfig) !== "")?.id ?? null;

export const isUnboundLdapUser = ({ id, authProvider }: User, inventory: Inventory): boolean =>
  authProvider === "ldap" && inventory.where(ROLE_BINDINGS, "userID", id).length === 0;

/**
 * Whether Astra added the user by itself, as it does for a group's member at their first login. Any other creator is a
 * person, also one who has since been deleted.
 */
export const wasAddedAtLogin = (user: User, inventory: Inventory): boolean =>
  isUnboundLdapUser(user, inventory) &&
  ["", NIL_UUID, "system", user.id].includes(user.metadata.createdBy.toLowerCase());
