import { Refusal } from "../../../plugin/diagnostics";
import { hostOf, LDAP_SETTING_NAME, requireLdapSetting } from "../../api/ldap-setting";
import { claimOf } from "../../api/wire/labels";
import type { Setting } from "../../api/wire/settings";
import { astraResource } from "../../core/define/resource";
import { identifyBy } from "../../core/recognition";
import type { ApplyContext, Session } from "../../core/session";
import { canRefresh, requireSameAccount } from "../../core/store/account";
import { checkLdapEnabled } from "../../inputs/checks";
import { foldCase, sameIgnoringCase } from "../../inputs/dn";
import { quote } from "../../inputs/input-error";
import { configureLdap, releaseLdap } from "./apply";
import { ldapCatalogEntry } from "./catalog";
import { directoryState, toState } from "./mapping";
import { planSetting, planSettingDeletion } from "./plan";
import { schema, type LdapValues } from "./schema";
import { noteOtherHost } from "./successor";

type Stored = Partial<LdapValues>;

const stored = (setting: Setting, { api }: Session): Stored => ({
  id: setting.id,
  account_id: api.connection.accountId,
  ...toState(setting),
});

async function configure(
  planned: LdapValues,
  prior: LdapValues | null,
  context: ApplyContext<typeof schema>,
): Promise<Stored> {
  if (prior) requireSameAccount(prior, context.session);
  const [setting, claim] = await configureLdap(planned, prior, context);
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

  recognition: {
    noun: ldapCatalogEntry.noun,
    nameOf: (it) => it.connection_host,
    identify: identifyBy(["connection_host"], foldCase),
    sharesId: true,
    list: async (session) => [stored(await requireLdapSetting(session.api), session)],
  },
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
