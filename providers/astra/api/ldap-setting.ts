import { sameDn, sameIgnoringCase } from "../inputs/dn";
import type { AstraApi } from "./client";
import type { Source } from "./collection";
import { AstraError } from "./errors";
import { SETTINGS, type Setting } from "./wire/settings";

export const LDAP_SETTING_NAME = "astra.account.ldap";

/** The setting's `currentConfig` or `desiredConfig`. */
export type LdapConfig = Readonly<Record<string, unknown>>;

export const UNCONFIGURED = {
  connectionHost: "",
  credentialId: "",
  isEnabled: "false",
  secureMode: "LDAPS",
  port: 636,
  userBaseDN: "ou=users,dc=example,dc=com",
  userSearchFilter: "(objectClass=Person)",
  groupBaseDN: "ou=groups,dc=example,dc=com",
  groupSearchCustomFilter: "",
  loginAttribute: "mail",
  vendor: "Active Directory",
} as const;

export function textOf(config: LdapConfig, key: string): string {
  const value = config[key];
  return typeof value === "string" || typeof value === "number" || typeof value === "boolean"
    ? String(value)
    : "";
}

export const hostOf = (config: LdapConfig): string => textOf(config, "connectionHost");
export const isEnabled = (config: LdapConfig): boolean =>
  textOf(config, "isEnabled").toLowerCase() === "true";

export const isSecure = (config: LdapConfig): boolean =>
  textOf(config, "secureMode").toUpperCase() !== "LDAP";

/** Whether LDAP logins depend on a certificate that Astra trusts. */
export const usesLdaps = (setting: Setting | undefined): setting is Setting =>
  setting !== undefined && isEnabled(setting.currentConfig) && isSecure(setting.currentConfig);

/** Whether moving from one host to another needs a reset. */
export const needsReset = (from: string, to: string): boolean => from !== "" && !sameIgnoringCase(from, to);

/** Whether `live` holds everything in `sent`, by meaning. */
export function holds(live: LdapConfig, sent: LdapConfig): boolean {
  return Object.keys(sent).every((key) => {
    const left = textOf(live, key);
    const right = textOf(sent, key);
    if (key.endsWith("BaseDN")) return sameDn(left, right);
    return key.endsWith("Filter") ? left === right : sameIgnoringCase(left, right);
  });
}

/** Older releases lack some keys, and reject them. */
export function acceptedPart(setting: Setting, config: LdapConfig): LdapConfig {
  const known = setting.configSchema?.properties;
  return known ? Object.fromEntries(Object.entries(config).filter(([key]) => key in known)) : config;
}

export async function findLdapSetting(api: AstraApi, source: Source = "fresh"): Promise<Setting | undefined> {
  const [setting] = await api.of(SETTINGS).from(source).list({
    field: "name",
    value: LDAP_SETTING_NAME,
  });
  return setting;
}

export async function requireLdapSetting(api: AstraApi): Promise<Setting> {
  const setting = await findLdapSetting(api);
  if (setting) return setting;
  throw new AstraError(
    "This account has no LDAP setting",
    `Astra lists no setting named ${LDAP_SETTING_NAME}. LDAP needs Astra Control Center; the hosted service has none.`,
  );
}
