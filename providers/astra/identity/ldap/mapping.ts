// Translates the attributes of astra_ldap_setting to and from Astra's configuration keys.
import type { SchemaOf } from "../../../plugin/schema";
import { hostOf, isEnabled, textOf, UNCONFIGURED, type LdapConfig } from "../../api/ldap-setting";
import { userLabels } from "../../api/wire/labels";
import type { Setting } from "../../api/wire/settings";
import { orNull, wireFlag } from "../../core/attributes";
import type { Preflight } from "./preflight-attribute";

export interface LdapValues {
  id: string | null;
  labels: Record<string, string>;
  connection_host: string;
  credential_id: string;
  user_base_dn: string;
  group_base_dn: string;
  user_search_filter: string;
  group_search_filter: string | null;
  login_attribute: string;
  secure_mode: string;
  port: number | null;
  enabled: boolean;
  allow_reset: boolean;
  preflight: Preflight | null;
  state: string | null;
  reset_deletes: Record<string, string> | null;
  claim: string | null;
}

export type LdapSchema = SchemaOf<LdapValues>;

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
