import { isDeepStrictEqual } from "node:util";
import { Refusal } from "../../plugin/diagnostics";
import { computed, required, string, type Values } from "../../plugin/schema";
import { timeouts } from "../../plugin/timeouts";
import { LDAP_SETTING_NAME } from "../api/ldap-setting";
import { awaitSetting, awaitSettled } from "../api/setting-waits";
import { OTHER_SETTINGS, type Setting } from "../api/wire/settings";
import { common } from "../core/attributes";
import { astraResource } from "../core/define/resource";
import { requireNoTwin } from "../core/guards/twins";
import type { ApplyContext } from "../core/session";
import { problemUnless } from "../core/store/settle";
import { Store } from "../core/store/store";
import { sameIgnoringCase } from "../inputs/dn";
import { parseConfig, requireFit, sameConfig } from "../inputs/setting-config";

function refuseLdap(name: string): void {
  if (!sameIgnoringCase(name, LDAP_SETTING_NAME)) return;
  throw new Refusal(
    "Not for LDAP",
    "A change of the LDAP setting can delete users. Use astra_ldap_setting, which guards that.",
  );
}

const schema = {
  ...common,
  name: required(string, "Such as `astra.account.smtp`.", { check: refuseLdap, forcesReplacement: true }),
  config: required(string, "Its whole configuration, as JSON. It is not secret: plans and state hold it.", {
    check: parseConfig,
    equals: sameConfig,
  }),
  state: computed(string, "`valid`, `pending` or `error`."),
  timeouts,
};

type SettingValues = Values<typeof schema>;

/** The setting's configuration, without the keys that Astra filled in with its own defaults. */
const configOf = ({ currentConfig, desiredConfig = currentConfig }: Setting): object =>
  Object.fromEntries(
    Object.entries(currentConfig)
      .filter(([key]) => key in desiredConfig)
      .sort(),
  );

const store = new Store({
  type: "astra_setting",
  schema,
  kind: OTHER_SETTINGS,
  toState: (item) => ({ name: item.name, config: JSON.stringify(configOf(item)), state: item.state }),
});

/** A setting always exists, so to create one is to change it. */
async function configure(
  planned: SettingValues,
  prior: SettingValues | null,
  context: ApplyContext<typeof schema>,
): Promise<Partial<SettingValues>> {
  const { session, deadline } = context;
  const { id, name } = await store.find(planned.name, session);
  refuseLdap(name);
  const subject = `the setting ${planned.name}`;
  const live = await awaitSettled(session.api, deadline, subject, () =>
    session.api.of(OTHER_SETTINGS).require(id, planned.name),
  );
  const from = prior ?? { ...planned, ...store.toState(live, session) };
  // No checkpoint: state must not hold what Astra has yet to accept.
  const unrecorded = { ...context, checkpoint: (): undefined => undefined };
  let sent = parseConfig(planned.config);
  const written = await store.put(planned, from, unrecorded, {
    always: live.state !== "valid",
    body: ({ config }) => ({ desiredConfig: (sent = parseConfig(config)) }),
  });
  const holds = (it: Setting): boolean => isDeepStrictEqual(configOf(it), sent);
  const write = { before: live, written, holds, subject, action: `change ${subject}` };
  return store.toState(await awaitSetting(session.api, deadline, write), session);
}

export const setting = astraResource({
  ...store.plainResource,
  description:
    "Any setting but LDAP, such as SMTP. A plan checks it against the server's schema. Destroying this leaves the setting as it is.",
  example: `resource "astra_setting" "example" {
  name   = "astra.account.smtp"
  config = jsonencode({ relayServer = "smtp.example.com", port = 587, isEnabled = "true" })
}`,
  importKey: { description: "its id or name", example: "astra.account.smtp" },

  catalog: store.catalogEntry({
    optional: true,
    list: async (api) =>
      (await api.of(OTHER_SETTINGS).cached.list()).filter(({ name }) => name !== LDAP_SETTING_NAME),
    // A setting has no `desiredConfig` until someone changes it.
    astrasOwn: (item) => !item.desiredConfig,
    meanings: { trust: ["name", "config"], survivesDestroy: true },
    unmanaged: "warning",
    problemOf: problemUnless("valid", "pending"),
    export: { label: ({ name }) => name.replace(/.*\./, "") },
  }),

  skipsDoubleCheck: true,
  async plan(proposal, { session }) {
    const { planned, replacing, changes } = proposal;
    const { name, config } = planned;
    // A setting left in error or pending is written again.
    planned.state = "valid";
    if (typeof name !== "string") return;
    if (!replacing && !session.hasWritten)
      requireNoTwin(session, proposal, {
        type: "astra_setting",
        noun: "setting",
        name,
        key: `astra_setting ${name}`,
        isHeldBy: (it) => it.name === name,
      });
    if (!session.connected || typeof config !== "string" || !(changes("config") || changes("name"))) return;
    const { name: found, configSchema } = await store.find(name, session);
    refuseLdap(found);
    if (configSchema) await requireFit(name, parseConfig(config), configSchema);
  },

  planDelete({ prior }, { warn }) {
    warn(
      `The setting ${prior.name} stays as it is`,
      "Astra cannot delete a setting, so destroying this only removes it from state.",
    );
  },

  create: (planned, context) => configure(planned, null, context),
  update: configure,
  delete: () => Promise.resolve(),

  async import(key, context) {
    const state = await store.import(key, context);
    refuseLdap(state.name ?? "");
    return state;
  },
});
