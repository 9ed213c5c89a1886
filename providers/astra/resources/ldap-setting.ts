import { Refusal } from "../../plugin/diagnostics";
import { UNKNOWN } from "../../plugin/values";
import { checkLdapEnabled } from "../inputs/checks";
import { sameIgnoringCase } from "../inputs/dn";
import { quote } from "../inputs/input-error";
import { converge, settledSetting } from "../ldap/converge";
import { defaultPort, directoryState, schema, toConfig, toState, type LdapValues } from "../ldap/mapping";
import { announceReset } from "../ldap/reset";
import {
  acceptedPart,
  hostOf,
  isEnabled,
  LDAP_SETTING_NAME,
  needsReset,
  requireLdapSetting,
  UNCONFIGURED,
} from "../ldap/setting";
import { canRefresh, requireSameAccount } from "../lifecycle/account";
import { mergeWithLive } from "../lifecycle/merge";
import { ALL_LDAP, planLoss } from "../lifecycle/owners";
import { astraResource, type ApplyContext } from "../session";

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
    const setting = await converge(context, live, {
      config: toConfig(values),
      labels: values.labels,
      mayReset,
    });
    session.ldapConfigured = true;
    return toState(setting, accountId);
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

  async plan({ config, prior, planned, requireReplacement }, context) {
    const { session } = context;
    const { connection_host: host, secure_mode: mode, allow_reset: allowed } = planned;
    planned.port = config.port ?? (mode === UNKNOWN ? UNKNOWN : defaultPort(mode));
    // A setting left in error or pending is written again.
    planned.state = "valid";
    const leaves = (from: string): boolean => (host === UNKNOWN ? from !== "" : needsReset(from, host));
    if (prior && leaves(prior.connection_host)) requireReplacement("connection_host");
    if (!session.connected) {
      if (allowed === false) return;
      context.warn(
        "LDAP may be reset",
        "The provider block is not known yet, and allow_reset is set. If Astra points at another host, every LDAP user, group and binding is deleted.",
      );
      return;
    }

    const live = await requireLdapSetting(session.api);
    if (
      planned.login_attribute === "userPrincipalName" &&
      !("loginAttribute" in acceptedPart(live, UNCONFIGURED))
    ) {
      throw new Refusal(
        "Not supported by this Astra",
        "login_attribute needs Astra 23.07 or later. Remove it.",
        ["login_attribute"],
      );
    }
    const from = prior?.connection_host ?? hostOf(live.currentConfig);
    if (leaves(from)) {
      const to = host === UNKNOWN ? "a value that is not known yet" : quote(host);
      await announceReset(`Changing the LDAP host from ${quote(from)} to ${to}`, allowed === true, context);
      return;
    }
    // The id stays unknown only ahead of a reset: that is what replaces LDAP users and groups.
    planned.id = live.id;
    if (planned.enabled === false && isEnabled(live.currentConfig))
      await planLoss(session, ALL_LDAP, "Disabling LDAP");
  },

  async planDelete(prior, context, replacing) {
    if (replacing || prior.connection_host === "" || !context.session.connected) return;
    if (prior.allow_reset) {
      await announceReset("Destroying the LDAP setting with allow_reset", true, context);
      context.note.reset = true;
    } else if (prior.enabled) {
      await planLoss(context.session, ALL_LDAP, "Disabling LDAP");
      context.warn(
        "LDAP will be disabled",
        "LDAP logins stop. The host, and users and groups that this plan does not delete, stay in Astra.",
      );
    }
  },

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

  delete(prior, context) {
    const { session, note } = context;
    requireSameAccount(prior, session);
    return session.exclusively("ldap", async () => {
      // The setting has a successor in this run, as after a rename or with create_before_destroy.
      if (session.ldapConfigured) return;
      const live = await settledSetting(context);
      const host = hostOf(live.currentConfig);
      if (host !== "" && !sameIgnoringCase(host, prior.connection_host)) {
        throw new Refusal(
          "The LDAP host changed after the plan was made",
          `It is ${quote(host)} now. Run plan again.`,
        );
      }
      const mayReset = note.reset === true;
      await converge(context, live, {
        config: mayReset ? UNCONFIGURED : { ...live.currentConfig, isEnabled: "false" },
        mayReset,
      });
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
    return { ...directoryState(setting.currentConfig), ...toState(setting, api.connection.accountId) };
  },
});
