import { AstraError } from "../../api/errors";
import { holds, hostOf, isEnabled, needsReset, UNCONFIGURED, type LdapConfig } from "../../api/ldap-setting";
import type { Setting } from "../../api/wire/settings";

export interface Step {
  readonly name: "disable" | "reset" | "configure";
  readonly config: LdapConfig;
}

export type LiveLdap = Pick<Setting, "state" | "currentConfig" | "desiredConfig">;

/** The writes that lead from any settled live setting to `wanted`, each to be awaited before the next. */
export function ldapSteps(live: LiveLdap, wanted: LdapConfig, mayReset: boolean): Step[] {
  let current: LdapConfig = live.currentConfig;
  let valid = live.state === "valid";
  const steps: Step[] = [];
  const add = (name: Step["name"], config: LdapConfig): void => {
    steps.push({ name, config });
    current = config;
    valid = true;
  };

  const reset = needsReset(hostOf(current), hostOf(wanted));
  if (reset && !mayReset) {
    throw new AstraError(
      "LDAP points at another host than the plan expected",
      `It is set to ${hostOf(current)} now, and leaving that host needs a reset that the plan did not announce. Run plan again.`,
    );
  }
  // After an error, Astra may still be trying the enabled configuration that failed.
  const on = isEnabled(current) || (!valid && isEnabled(live.desiredConfig ?? {}));
  if (on && hostOf(current) !== "" && (reset || !isEnabled(wanted)))
    add("disable", { ...current, isEnabled: "false" });
  if (reset) add("reset", UNCONFIGURED);
  if (hostOf(wanted) === "") {
    if (!valid) add("configure", UNCONFIGURED);
  } else if (!valid || !holds(current, wanted)) {
    add("configure", wanted);
  }
  return steps;
}
