// Takes the LDAP setting to the wanted configuration in the order that Astra requires: disable, reset, configure.
import { AstraError } from "../../api/errors";
import { acceptedPart, hostOf, type LdapConfig } from "../../api/ldap-setting";
import type { Setting } from "../../api/wire/settings";
import type { Waiting } from "../../core/session";
import { expectLockOut } from "../principals/caller";
import { applyLoss, LDAP_LOSS, requireLocalOwner } from "../principals/owners";
import { requireOnlyNamedCasualties, type Casualties } from "./casualties";
import { editWhileDisabled, mayNeedDisabling } from "./edit";
import { recordReset, restoreCommand } from "./recovery";
import { ldapSteps, type Step } from "./steps";
import { hasMarks, runStep, type Marks } from "./write";

export interface WantedSetting {
  readonly config: LdapConfig;
  /** What a reset may delete. Absent if the plan announced none. */
  readonly casualties?: Casualties;
  readonly marks?: Marks;
}

function wayBack({ name }: Step, recoveryFile: string): string {
  const fact = name === "reset" ? "may have been reset, which deletes" : "was reset, which deleted";
  return `LDAP ${fact} its users and groups. Correct the cause and apply again: that creates those that Terraform manages. Then bring back the others:\n${restoreCommand(recoveryFile)}`;
}

/** `from` is the live setting, with no change pending. No step runs if it would leave no owner who can log in. */
export function converge(
  run: Waiting,
  from: Setting,
  { config, casualties, marks }: WantedSetting,
): Promise<Setting> {
  const { session } = run;
  const steps = ldapSteps(from, acceptedPart(from, config), casualties !== undefined);
  if (steps.length === 0 && !hasMarks(from, marks)) {
    steps.push({ name: "configure", config: hostOf(config) === "" ? from.currentConfig : config });
  }
  const resets = steps.some(({ name }) => name === "reset");
  const endsLogins = steps.some(({ name }) => name !== "configure");
  return applyLoss(session, endsLogins ? LDAP_LOSS : null, async () => {
    if (resets) await requireLocalOwner(session, "fresh");
    let setting = from;
    let recoveryFile: string | undefined;
    for (const step of steps) {
      // The casualties are checked before the disable as well as before the reset, so that a refusal leaves LDAP
      // enabled.
      if (resets && step.name !== "configure") {
        const path = await recordReset(run, await requireOnlyNamedCasualties(session, casualties ?? {}));
        if (step.name === "reset") recoveryFile = path;
      }
      if (step.name !== "configure") expectLockOut(session, "ended the access of LDAP users");
      setting = await runStep(run, setting, step, marks).catch((error: unknown) => {
        if (mayNeedDisabling(error, setting, step))
          return editWhileDisabled(run, setting, step.config, marks, error);
        throw recoveryFile && error instanceof AstraError ? error.advise(wayBack(step, recoveryFile)) : error;
      });
    }
    return setting;
  });
}
