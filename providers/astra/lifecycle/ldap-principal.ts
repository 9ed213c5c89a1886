// How LDAP users and groups follow the LDAP setting through a reset.
import type { Proposal } from "../../plugin/definitions";
import { inferred, string } from "../../plugin/schema";
import { UNKNOWN } from "../../plugin/values";
import { isResetPlanned } from "../ldap/reset";
import { findLdapSetting, hostOf } from "../ldap/setting";
import type { Session } from "../session";
import { idTraits } from "./attributes";

export const ldapPrincipal = {
  ldap_setting_id: inferred(
    string,
    "The `id` of the `astra_ldap_setting`. With it, a plan that resets LDAP also creates this object again.",
    idTraits,
  ),
};

/** The setting's id is unknown in a plan when a reset is coming, and a reset deletes the principal. */
export function followLdapReset(
  { config, prior, planned, requireReplacement }: Proposal<typeof ldapPrincipal>,
  session: Session,
): void {
  if (!prior) planned.ldap_setting_id = config.ldap_setting_id;
  else if (
    planned.ldap_setting_id === UNKNOWN &&
    (prior.ldap_setting_id !== null || isResetPlanned(session))
  ) {
    requireReplacement("ldap_setting_id");
  }
}

export async function importedLdapSettingId({ api }: Session): Promise<string | null> {
  const setting = await findLdapSetting(api, "snapshot");
  return setting && hostOf(setting.currentConfig) ? setting.id : null;
}
