// The attributes of astra_ldap_setting.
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
} from "../../../plugin/schema";
import { timeouts } from "../../../plugin/timeouts";
import { UNCONFIGURED } from "../../api/ldap-setting";
import { common } from "../../core/attributes";
import { checkId, checkLdapHost, checkWholeNumber } from "../../inputs/checks";
import { dnTraits, sameIgnoringCase } from "../../inputs/dn";
import { checkFilter } from "../../inputs/filter";
import { preflight } from "./preflight-attribute";

const filterTraits = { checkSent: checkFilter };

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
  user_search_filter: defaulted(
    string,
    UNCONFIGURED.userSearchFilter,
    "The LDAP filter that selects users.",
    filterTraits,
  ),
  group_search_filter: optional(string, "An LDAP filter that narrows the groups.", filterTraits),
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
  preflight,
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

export type LdapSchema = typeof schema;
export type LdapValues = Values<LdapSchema>;
