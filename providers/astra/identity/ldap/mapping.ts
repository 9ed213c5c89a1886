// Translates the attributes of astra_ldap_setting to and from Astra's configuration keys.
import { hostOf, isEnabled, textOf, UNCONFIGURED, type LdapConfig } from "../../api/ldap-setting";
import { userLabels } from "../../api/wire/labels";
import type { Setting } from "../../api/wire/settings";
import { orNull, wireFlag } from "../../core/attributes";
import type { LdapValues } from "./schema";

export const defaultPort = (secureMode: string): number => (secureMode === "LDAP" ? 389 : 636);

export const toConfig = (values: LdapValues): LdapConfig => ({
  connectionHost: values.connection_host,
  credentialId: values.credential_id,
  isEnabled: wireFlag(values.enabled),
  secureMode: values.secure_mode,
  port: values.port ?? defaultPort(values.secure_mode),
  userBaseDN: values.user_base_dn,
  userSearchFilter: values.user_search_filter,
  groupBaseDN: values.group_base_dn,
  groupSearchCustomFilter: values.group_search_filter ?? "",
  loginAttribute: values.login_attribute,
  vendor: UNCONFIGURED.vendor,
});

export function directoryState(config: LdapConfig): Partial<LdapValues> {
  const secureMode = textOf(config, "secureMode").toUpperCase();
  return {
    credential_id: textOf(config, "credentialId"),
    user_base_dn: textOf(config, "userBaseDN"),
    group_base_dn: textOf(config, "groupBaseDN"),
    user_search_filter: textOf(config, "userSearchFilter"),
    group_search_filter: orNull(textOf(config, "groupSearchCustomFilter")),
    login_attribute: textOf(config, "loginAttribute") || UNCONFIGURED.loginAttribute,
    secure_mode: secureMode,
    port: Number(config.port) || defaultPort(secureMode),
  };
}

export function toState(setting: Setting): Partial<LdapValues> {
  const config = setting.currentConfig;
  return {
    state: setting.state,
    connection_host: hostOf(config),
    enabled: isEnabled(config),
    // Without a host the other keys hold placeholders, which are not drift.
    ...(hostOf(config) === "" ? {} : directoryState(config)),
    labels: userLabels(setting),
  };
}
