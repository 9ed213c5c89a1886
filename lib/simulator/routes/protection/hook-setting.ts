// The setting that switches execution hooks on and off.
import { z } from "zod";
import type { Account, Fields, Table } from "../../core/account";
import { Problem } from "../../core/problem";
import { wireFlag } from "../../core/rest";

export const hookConfig = z.strictObject({ isEnabled: wireFlag });

export function defineHookSetting(account: Account, versions: readonly string[]): Table {
  const table = account.defineTable("hookSetting", versions);
  table.add({
    type: "application/astra-setting",
    name: "astra.account.executionHooks.enabled",
    state: "valid",
    stateUnready: [],
    currentConfig: { isEnabled: String(!account.quirks.has("hooks-off")) },
    configSchema: z.toJSONSchema(hookConfig, { target: "draft-7" }),
  });
  return table;
}

/** The quirk decides until someone has written the setting. */
export function hooksAreOff(account: Account): boolean {
  const [setting] = account.table("hookSetting").all();
  return setting?.desiredConfig
    ? (setting.currentConfig as Fields).isEnabled === "false"
    : account.quirks.has("hooks-off");
}

export function requireSwitchable(account: Account, { isEnabled }: z.infer<typeof hookConfig>): void {
  if (isEnabled === "false" && account.table("executionHook").size > 0)
    throw new Problem(409, 164, "Execution hooks still exist.");
}
