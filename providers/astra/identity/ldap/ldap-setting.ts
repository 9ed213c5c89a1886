import { Refusal } from "../../../plugin/diagnostics";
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
import { hostOf, LDAP_SETTING_NAME, requireLdapSetting, UNCONFIGURED } from "../../api/ldap-setting";
import { claimOf } from "../../api/wire/labels";
import type { Setting } from "../../api/wire/settings";
import { common } from "../../core/attributes";
import { astraResource } from "../../core/define/resource";
import type { ApplyContext, Session } from "../../core/session";
import { canRefresh, requireSameAccount } from "../../core/store/account";
import { checkId, checkLdapEnabled, checkLdapHost, checkWholeNumber } from "../../inputs/checks";
import { dnTraits, sameIgnoringCase } from "../../inputs/dn";
import { checkFilter } from "../../inputs/filter";
import { quote } from "../../inputs/input-error";
import { configureLdap, releaseLdap } from "./apply";
import { ldapCatalogEntry } from "./catalog";
import { directoryState, toState } from "./mapping";
import { planSetting, planSettingDeletion } from "./plan";
import { preflight } from "./preflight-attribute";
import { noteOtherHost } from "./successor";

const filterTraits = { checkSent: checkFilter };

const schema = {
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

type Stored = Partial<Values<typeof schema>>;

const stored = (setting: Setting, { api }: Session): Stored => ({
  id: setting.id,
  account_id: api.connection.accountId,
  ...toState(setting),
});

async function configure(
  planned: Values<typeof schema>,
  prior: Values<typeof schema> | null,
  context: ApplyContext<typeof schema>,
): Promise<Stored> {
  if (prior) requireSameAccount(prior, context.session);
  const [setting, claim] = await configureLdap(schema, planned, prior, context);
  return { ...stored(setting, context.session), claim };
}

export const ldapSetting = astraResource({
  name: "astra_ldap_setting",
  description:
    "The account's one LDAP connection. Destroying it only disables LDAP, unless `allow_reset` is set.",
  example: `resource "astra_credential" "bind" {
  name      = "ldap-bind"
  ldap_bind = { bind_dn = "svc-astra@example.com", password = { env = "LDAP_PASSWORD" } }
}

resource "astra_ldap_setting" "example" {
  connection_host = "ad.example.com"
  credential_id   = astra_credential.bind.id
  user_base_dn    = "OU=users,DC=example,DC=com"
  group_base_dn   = "OU=groups,DC=example,DC=com"
}`,
  importKey: { description: "its id, its name, or the host it points at", example: LDAP_SETTING_NAME },
  schema,

  catalog: ldapCatalogEntry,

  validate({ connection_host: host, enabled, credential_id: credential }) {
    checkLdapEnabled(host, enabled ?? true);
    if (credential === "" && typeof host === "string" && host !== "") {
      throw new Refusal("Missing credential", "credential_id is empty. Give the id of a bind credential.", [
        "credential_id",
      ]);
    }
  },

  plan: planSetting,
  planDelete: planSettingDeletion,

  // No checkpoint: a failed create must store nothing, or Terraform would taint the setting.
  create: (planned, context) => configure(planned, null, context),

  async read(prior, context) {
    const { session } = context;
    if (!canRefresh(prior, context)) return {};
    const live = await requireLdapSetting(session.api);
    noteOtherHost(prior, live, context);
    return stored(live, session);
  },

  update: configure,

  delete(prior, context) {
    requireSameAccount(prior, context.session);
    return releaseLdap(prior, context);
  },

  async import(key, { session }) {
    const setting = await requireLdapSetting(session.api);
    if (![setting.id, setting.name, hostOf(setting.currentConfig)].some((it) => sameIgnoringCase(it, key)))
      throw new Refusal(
        "No such setting",
        `${quote(key)} is not the LDAP setting. Import ${quote(LDAP_SETTING_NAME)}.`,
      );
    return { ...directoryState(setting.currentConfig), ...stored(setting, session), claim: claimOf(setting) };
  },
});
