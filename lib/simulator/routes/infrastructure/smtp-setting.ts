import { z } from "zod";
import type { Account, Fields, Stored, Table } from "../../core/account";
import { wireFlag } from "../../core/rest";

export const smtpConfig = z.strictObject({
  relayServer: z.string(),
  port: z.int(),
  isEnabled: wireFlag,
  credential: z.string().optional(),
});

/** A table of its own, so that the table `setting` holds LDAP's alone. */
export function defineOtherSettings(account: Account, versions: readonly string[]): Table {
  const table = account.defineTable("otherSetting", versions);
  table.add({
    type: "application/astra-setting",
    name: "astra.account.smtp",
    state: "valid",
    stateUnready: [],
    currentConfig: { relayServer: "smtp.example.com", port: 587, isEnabled: "false", credential: "" },
    configSchema: z.toJSONSchema(smtpConfig, { target: "draft-7" }),
  });
  return table;
}

export function finishSmtpChange({ quirks }: Account, setting: Stored, config: Fields): void {
  const stateUnready = /\.invalid$/.test(String(config.relayServer))
    ? ["The relay server does not answer."]
    : [];
  Object.assign(setting, { stateUnready, state: stateUnready.length > 0 ? "error" : "valid" });
  if (stateUnready.length === 0)
    setting.currentConfig = quirks.has("setting-defaults") ? { credential: "", ...config } : config;
}
