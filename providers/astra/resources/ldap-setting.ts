import { randomUUID } from "node:crypto";
import { Refusal } from "../../plugin/diagnostics";
import { claimOf, isSuperseded } from "../api/labels";
import { checkLdapEnabled } from "../inputs/checks";
import { sameIgnoringCase } from "../inputs/dn";
import { quote } from "../inputs/input-error";
import { requireOnlyNamed } from "../ldap/casualties";
import { converge, settledSetting } from "../ldap/converge";
import { directoryState, schema, toConfig, toState, type LdapValues } from "../ldap/mapping";
import { planSetting, planSettingDeletion, warnOfSuccessor, type LdapNote } from "../ldap/plan";
import { hostOf, LDAP_SETTING_NAME, needsReset, requireLdapSetting, UNCONFIGURED } from "../ldap/setting";
import { canRefresh, requireSameAccount } from "../lifecycle/account";
import { mergeWithLive } from "../lifecycle/merge";
import type { ApplyContext } from "../session";
import { astraResource } from "./define";

function configure(
  planned: LdapValues,
  prior: LdapValues | null,
  context: ApplyContext<typeof schema>,
): Promise<Partial<LdapValues>> {
  const { session } = context;
  const { accountId } = session.api.connection;
  return session.exclusively("ldap", async () => {
    const live = await settledSetting(context);
    const reported = toState(live, accountId);
    const moved = prior !== null && !sameIgnoringCase(prior.connection_host, hostOf(live.currentConfig));
    const values =
      prior && !moved ? mergeWithLive(schema, "LDAP setting", { prior, planned, reported }).values : planned;
    // Only a plan that announced a reset leaves the id unknown.
    const mayReset = planned.allow_reset && planned.id === null;
    const claim = planned.claim ?? (!prior || isSuperseded(prior.claim, live) ? randomUUID() : null);
    const setting = await converge(context, live, {
      config: toConfig(values),
      marks: { labels: values.labels, claim },
      casualties: mayReset ? (planned.reset_deletes ?? {}) : undefined,
    });
    return { ...toState(setting, accountId), claim };
  });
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
    if (!canRefresh(prior, context)) return {};
    const { api } = context.session;
    return toState(await requireLdapSetting(api), api.connection.accountId);
  },

  update(planned, prior, context) {
    requireSameAccount(prior, context.session);
    return configure(planned, prior, context);
  },

  async delete(prior, context) {
    const { session, deposed } = context;
    const { reset, casualties, superseded } = context.note as LdapNote;
    requireSameAccount(prior, session);
    // Planned again during apply, one without a claim looks like any other, and draws the usual warning.
    if (deposed && prior.claim === null && !session.api.hasWritten) warnOfSuccessor(context);
    if (deposed || superseded) return;
    await session.exclusively("ldap", async () => {
      const live = await settledSetting(context);
      // A replacement resets in its second half, which gets no note.
      if (casualties && !reset) await requireOnlyNamed(session, casualties);
      if (isSuperseded(prior.claim, live)) return warnOfSuccessor(context);
      const host = hostOf(live.currentConfig);
      if (needsReset(host, prior.connection_host))
        throw new Refusal(
          "The LDAP host changed after the plan was made",
          `It is ${quote(host)} now. Run plan again.`,
        );
      const disabled = { ...live.currentConfig, isEnabled: "false" };
      await converge(context, live, reset ? { config: UNCONFIGURED, casualties } : { config: disabled });
    });
  },

  async import(key, { session: { api } }) {
    const setting = await requireLdapSetting(api);
    const keys = [setting.id, setting.name, hostOf(setting.currentConfig)];
    if (!keys.some((candidate) => sameIgnoringCase(candidate, key))) {
      throw new Refusal(
        "No such setting",
        `${quote(key)} is not the LDAP setting. Import ${quote(LDAP_SETTING_NAME)}.`,
      );
    }
    return {
      ...directoryState(setting.currentConfig),
      ...toState(setting, api.connection.accountId),
      claim: claimOf(setting),
    };
  },
});
