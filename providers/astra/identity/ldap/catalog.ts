// How reports and the export treat the LDAP setting.
import { findLdapSetting, hostOf, UNCONFIGURED } from "../../api/ldap-setting";
import { SETTINGS, type Setting } from "../../api/wire/settings";
import type { CatalogEntry } from "../../core/catalog/entry";
import { switchedBy } from "../../core/guards/restored-access";
import { problemUnless } from "../../core/store/settle";
import { quote } from "../../inputs/input-error";
import { defaultPort, toConfig, toState } from "./mapping";
import { describePreflight } from "./preflight-attribute";
import type { LdapSchema, LdapValues } from "./schema";

const isUnconfigured = ({ currentConfig }: Setting): boolean => hostOf(currentConfig) === "";

export const ldapCatalogEntry: CatalogEntry<LdapSchema, Setting> = {
  noun: "LDAP setting",
  kind: SETTINGS,
  list: async (api) => [(await findLdapSetting(api, "cached")) ?? []].flat(),
  toState,
  namedBy: ["connection_host"],
  references: { credential_id: "astra_credential" },
  astrasOwn: isUnconfigured,
  meanings: {
    trust: [
      "connection_host",
      "port",
      "secure_mode",
      "credential_id",
      "login_attribute",
      "user_base_dn",
      "user_search_filter",
      "group_base_dn",
      "group_search_filter",
      "enabled",
      "allow_reset",
    ],
    neutral: ["preflight"],
    givesBack: switchedBy("enabled"),
    safe: { secure_mode: "LDAPS", port: defaultPort("LDAPS"), enabled: false, allow_reset: false },
  },
  describe: { preflight: describePreflight },
  unmanaged: "warning",
  problemOf: problemUnless("valid", "pending"),
  afterWrite: (it) => ({ currentConfig: toConfig({ enabled: true, ...it } as LdapValues), state: "valid" }),
  afterDestroy: ({ allow_reset: resets }, { currentConfig }) => ({
    currentConfig: resets ? UNCONFIGURED : { ...currentConfig, isEnabled: "false" },
  }),
  export: {
    label: () => "main",
    after: "astra_certificate",
    values(setting, { note }) {
      const { connection_host: host = "", port, secure_mode: mode = "" } = toState(setting);
      if (setting.state !== "valid")
        note(
          `The LDAP setting ${quote(host)} has the state ${quote(setting.state)}, so the first plan writes it again.`,
        );
      return port === defaultPort(mode) ? { port: null } : {};
    },
  },
};
