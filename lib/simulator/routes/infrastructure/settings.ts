import { isDeepStrictEqual } from "node:util";
import { z } from "zod";
import type { Account, Fields, Stored } from "../../core/account";
import { conflictingField, Problem } from "../../core/problem";
import { FULL_QUERY } from "../../core/query";
import { mount, wireFlag, type Api } from "../../core/rest";
import { defineHookSetting, hookConfig, requireSwitchable } from "../protection/hook-setting";
import { defineOtherSettings, finishSmtpChange, smtpConfig } from "./smtp-setting";

const ldapConfig = z.strictObject({
  connectionHost: z.string(),
  credentialId: z.string(),
  isEnabled: wireFlag,
  secureMode: z.enum(["LDAP", "LDAPS"]),
  port: z.int().optional(),
  userBaseDN: z.string(),
  userSearchFilter: z.string(),
  groupBaseDN: z.string(),
  groupSearchCustomFilter: z.string().optional(),
  loginAttribute: z.enum(["mail", "userPrincipalName"]).optional(),
  vendor: z.literal("Active Directory"),
});

export type LdapConfig = z.infer<typeof ldapConfig>;

const UNCONFIGURED: LdapConfig = {
  connectionHost: "",
  credentialId: "",
  isEnabled: "false",
  secureMode: "LDAPS",
  port: 636,
  userBaseDN: "ou=users,dc=example,dc=com",
  userSearchFilter: "(objectClass=Person)",
  groupBaseDN: "ou=groups,dc=example,dc=com",
  groupSearchCustomFilter: "",
  loginAttribute: "mail",
  vendor: "Active Directory",
};

export const ldapIsEnabled = (account: Account): boolean =>
  account
    .table("setting")
    .all()
    .some(({ currentConfig }) => (currentConfig as LdapConfig).isEnabled === "true");

function connectionFaults(account: Account, config: LdapConfig): string[] {
  if (config.isEnabled === "false") return [];
  const trusted = account.table("certificate").where({ trustState: "trusted" }).length > 0;
  const canBind =
    account.table("credential").has(config.credentialId) && account.secret(config.credentialId, "bindDn");
  return [
    /^$|\.invalid$/.test(config.connectionHost) && `No LDAP server answers at "${config.connectionHost}".`,
    !canBind && "The bind credential does not exist or has no bindDn.",
    config.secureMode === "LDAPS" && !trusted && "The LDAP server's certificate is not trusted.",
  ].filter((fault) => typeof fault === "string");
}

function finishChange(account: Account, setting: Stored, config: LdapConfig): void {
  const stateUnready = connectionFaults(account, config);
  Object.assign(setting, { stateUnready, state: stateUnready.length > 0 ? "error" : "valid" });
  if (stateUnready.length > 0) return;
  if (config.connectionHost === "" && (setting.currentConfig as LdapConfig).connectionHost !== "") {
    for (const { id } of account.table("user").where({ authProvider: "ldap" })) account.deleteUser(id);
    for (const { id } of account.table("group").all()) account.deleteGroup(id);
  }
  setting.currentConfig = config;
}

function requirePermitted({ quirks }: Account, setting: Stored, wanted: LdapConfig): void {
  const current = setting.currentConfig as LdapConfig;
  const isOn = current.isEnabled === "true";
  if (
    current.connectionHost !== "" &&
    wanted.connectionHost.toLowerCase() !== current.connectionHost.toLowerCase()
  ) {
    if (isOn && (quirks.has("reset-needs-disable") || wanted.isEnabled === "true"))
      throw conflictingField("connectionHost", "cannot change while LDAP is enabled");
    if (wanted.connectionHost !== "")
      throw conflictingField("connectionHost", "must be reset before it changes");
  } else if (isOn && setting.state === "valid" && quirks.has("edits-need-disable")) {
    if (!isDeepStrictEqual({ ...wanted, isEnabled: "true" }, current))
      throw new Problem(409, 164, "LDAP is enabled.");
  }
}

function fitted<T>(setting: Stored, shape: z.ZodType<T>, config: Fields): T {
  const { properties } = setting.configSchema as { properties: object };
  const { data, error } = shape.safeParse(config);
  const flaw = Object.keys(config).find((key) => !(key in properties)) ?? error?.issues[0]?.path.join(".");
  if (data && flaw === undefined) return data;
  throw new Problem(400, 8, "The configuration does not fit configSchema.", {
    schemaValidationFailure: flaw,
  });
}

const STALE_ERROR_MS = 500;

export function settings(api: Api): void {
  const { account } = api;
  const table = account.defineTable("setting", ["1.0", "1.1"]);
  const hasLoginAttribute = account.release === "24.02";
  const { loginAttribute, ...older } = UNCONFIGURED;
  table.add({
    name: "astra.account.ldap",
    state: "valid",
    stateUnready: [],
    currentConfig: hasLoginAttribute ? { ...older, loginAttribute } : older,
    configSchema: z.toJSONSchema(hasLoginAttribute ? ldapConfig : ldapConfig.omit({ loginAttribute: true }), {
      target: "draft-7",
    }),
  });
  const hookSetting = defineHookSetting(account, table.versions);
  mount(api, {
    paths: ["core/v1/settings"],
    table,
    query: FULL_QUERY.filter((name) => name !== "continue"),
    also: [defineOtherSettings(account, table.versions), hookSetting],
    put: { name: z.string().optional(), desiredConfig: z.record(z.string(), z.unknown()) },
    recordsModifier: true,
    update(setting, { desiredConfig }) {
      const ldap = table.has(setting.id) ? fitted(setting, ldapConfig, desiredConfig) : undefined;
      if (hookSetting.has(setting.id)) requireSwitchable(account, fitted(setting, hookConfig, desiredConfig));
      else if (!ldap) fitted(setting, smtpConfig, desiredConfig);
      if (setting.state === "pending")
        throw new Problem(409, 164, "An earlier change is still being applied.");
      if (ldap) requirePermitted(account, setting, ldap);
      const start = (): void => {
        Object.assign(setting, { state: "pending", stateUnready: [] });
        account.later(() => {
          if (ldap) finishChange(account, setting, ldap);
          else if (hookSetting.has(setting.id))
            Object.assign(setting, { state: "valid", currentConfig: desiredConfig });
          else finishSmtpChange(account, setting, desiredConfig);
        });
      };
      setting.desiredConfig = desiredConfig;
      if (setting.state === "error" && account.quirks.has("stale-error"))
        account.later(start, STALE_ERROR_MS);
      else start();
    },
  });
}
