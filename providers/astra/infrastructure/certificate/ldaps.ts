// Astra verifies an LDAPS directory with the certificates that it trusts. It does not say which of them the directory needs.
import type { Fields } from "../../../plugin/values";
import { ignoreAstraError } from "../../api/errors";
import { findLdapSetting, hostOf, usesLdaps } from "../../api/ldap-setting";
import { CERTIFICATES } from "../../api/wire/credentials";
import { SETTINGS, type Setting } from "../../api/wire/settings";
import type { Problem } from "../../core/catalog/entry";
import type { Inventory } from "../../core/catalog/inventory";
import { isEndedByPlan } from "../../core/guards/cascade";
import type { Context } from "../../core/session";
import { samePem } from "../../inputs/pem";
import { hasExpired } from "../../core/expiry";

/** `after` is null for a deletion. A value that is not known yet may be any. */
export function endsTrust(before: Fields, after: Fields | null): boolean {
  if (before.trusted !== true || hasExpired(before.expires_at)) return false;
  return after?.trusted !== true || typeof after.pem !== "string" || !samePem(String(before.pem), after.pem);
}

const riskTo = (setting: Setting | undefined): string | undefined =>
  usesLdaps(setting)
    ? `LDAPS to ${hostOf(setting.currentConfig)} is enabled. Unless another trusted certificate verifies that directory, LDAP logins stop, and so do edits of the LDAP setting.`
    : undefined;

/** For `review`. */
export const ldapsRisk = (before: Fields, after: Fields | null, inventory: Inventory): string | undefined =>
  endsTrust(before, after) ? riskTo(inventory.all(SETTINGS)[0]) : undefined;

/** For a plan. Terraform may plan the end of LDAP after this, so the warning allows for that. */
export async function warnOfLdaps(before: Fields, after: Fields | null, context: Context): Promise<void> {
  const { session, warn } = context;
  if (!session.connected || session.hasWritten || !endsTrust(before, after)) return;
  const setting = await findLdapSetting(session.api, "cached").catch(ignoreAstraError);
  const risk = riskTo(setting);
  if (!risk || isEndedByPlan(session, setting?.id ?? "")) return;
  warn(
    `LDAP logins may stop without the certificate ${String(before.common_name)}`,
    `This plan ends Astra's trust in that certificate, or may interrupt it for a replacement. ${risk}\n\nIf this plan disables LDAP too, that is expected. Otherwise deploy the new CA beside the old one, and remove the old one once the directory uses the new one.`,
  );
}

/** For `drift`. It completes a sentence about the LDAP setting. */
export function unverifiableLdaps(inventory: Inventory): Problem {
  const verifies = inventory
    .all(CERTIFICATES)
    .some((it) => it.trustState === "trusted" && !hasExpired(it.expiryTimestamp));
  return usesLdaps(inventory.all(SETTINGS)[0]) && inventory.wasListed(CERTIFICATES) && !verifies
    ? "uses LDAPS, but no certificate is trusted and unexpired, so LDAP logins may have stopped"
    : undefined;
}
