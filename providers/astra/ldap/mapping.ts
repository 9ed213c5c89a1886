// The schema of astra_ldap_setting, and its translation to and from Astra's configuration keys.
import {
  bool,
  computed,
  defaulted,
  inferred,
  map,
  number,
  optional,
  required,
  string,
  type Values,
} from "../../plugin/schema";
import { timeouts } from "../../plugin/timeouts";
import type { Setting } from "../api/kinds";
import { userLabels } from "../api/labels";
import { checkId, checkLdapHost, checkWholeNumber } from "../inputs/checks";
import { checkDn, sameDn, sameIgnoringCase } from "../inputs/dn";
import { common, orNull, wireFlag } from "../lifecycle/attributes";
import { hostOf, isEnabled, textOf, UNCONFIGURED, type LdapConfig } from "./setting";

const dnTraits = { check: checkDn, equals: sameDn };

export const schema = {
  ...common,
  connection_host: required(
    string,
    'The directory\'s host name or IP address. Changing it needs a reset; `""` asks for one.',
    {
      check: checkLdapHost,
      equals: sameIgnoringCase,
    },
  ),
  credential_id: required(string, "The `astra_credential` with `ldap_bind`.", {
    check: (id) => {
      if (id !== "") checkId(id);
    },
    equals: sameIgnoringCase,
  }),
  user_base_dn: required(string, "Where to search for users.", dnTraits),
  group_base_dn: required(string, "Where to search for groups.", dnTraits),
  user_search_filter: defaulted(string, UNCONFIGURED.userSearchFilter, "The LDAP filter that selects users."),
  group_search_filter: optional(string, "An LDAP filter that narrows the groups."),
  login_attribute: defaulted(string, "mail", "The attribute that users log in with.", {
    oneOf: ["mail", "userPrincipalName"],
    equals: sameIgnoringCase,
  }),
  secure_mode: defaulted(
    string,
    "LDAPS",
    "`LDAPS` needs the directory's CA as a trusted `astra_certificate` first.",
    {
      oneOf: ["LDAPS", "LDAP"],
    },
  ),
  port: inferred(number, "The default is 636 for LDAPS and 389 for LDAP.", {
    check: checkWholeNumber(1, 65535),
  }),
  enabled: defaulted(bool, true, "Whether LDAP users can log in. Disabling deletes nothing."),
  allow_reset: defaulted(
    bool,
    false,
    "Permits a host change or destroy to delete every LDAP user, group and their bindings.",
  ),
  state: computed(string, "`valid`, `pending` or `error`."),
  reset_deletes: computed(
    map(string),
    "What the reset that comes with this setting's creation deletes: roles by email or DN. It takes no more.",
  ),
  claim: computed(
    string,
    "Marks this resource as the last to configure LDAP. Destroying any other does nothing.",
  ),
  timeouts,
};

export type LdapValues = Values<typeof schema>;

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

export function toState(setting: Setting, accountId: string): Partial<LdapValues> {
  const config = setting.currentConfig;
  return {
    id: setting.id,
    account_id: accountId,
    labels: userLabels(setting),
    state: setting.state,
    connection_host: hostOf(config),
    enabled: isEnabled(config),
    // Without a host the other keys hold placeholders, which are not drift.
    ...(hostOf(config) === "" ? {} : directoryState(config)),
  };
}
