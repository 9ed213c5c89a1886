import type { Deadline } from "../../plugin/timeouts";
import { AstraError, hasStatus } from "../api/errors";
import {
  acceptedPart,
  holds,
  hostOf,
  isEnabled,
  requireLdapSetting,
  type LdapConfig,
} from "../api/ldap-setting";
import { poll } from "../api/wait";
import { CLAIM_LABEL, claimOf, metadataFor, userLabels } from "../api/wire/labels";
import { SETTINGS, type Setting } from "../api/wire/settings";
import { expectLockOut } from "../guards/caller";
import { requireOnlyNamed, type Casualties } from "../guards/ldap-casualties";
import { applyLoss, LDAP_LOSS, requireLocalOwner } from "../guards/owners";
import type { Context } from "../store/session";
import { recordReset, restoreCommand } from "./recovery";
import { ldapSteps, type Step } from "./steps";

interface Run extends Context {
  readonly deadline: Deadline;
}

export interface Target {
  readonly config: LdapConfig;
  /** What a reset may delete. Absent if the plan announced none. */
  readonly casualties?: Casualties;
  readonly marks?: { readonly labels: Readonly<Record<string, string>>; readonly claim: string | null };
}

function hasMarks(setting: Setting, marks: Target["marks"]): boolean {
  const sorted = (it: object): string => JSON.stringify(Object.entries(it).sort());
  return !marks || (sorted(marks.labels) === sorted(userLabels(setting)) && marks.claim === claimOf(setting));
}

/** The setting once an earlier change, perhaps from a run that was cut off, has finished. */
export function settledSetting({ session: { api }, deadline }: Run): Promise<Setting> {
  return poll<Setting>("an earlier change of the LDAP setting", deadline, api.stop, async () => {
    const setting = await requireLdapSetting(api);
    return setting.state === "pending" ? { waitingOn: "pending" } : { done: setting };
  });
}

/** `valid` alone may still describe the previous configuration. */
function awaitStep(
  { session: { api }, deadline }: Run,
  id: string,
  name: string,
  sent: LdapConfig,
): Promise<Setting> {
  return poll<Setting>(`the LDAP setting (${name})`, deadline, api.stop, async () => {
    const setting = await api.of(SETTINGS).require(id, "for LDAP");
    if (setting.state === "error") {
      throw new AstraError(
        `Astra could not ${name} LDAP`,
        setting.stateUnready.join("\n") || "It gave no reason.",
      );
    }
    if (setting.state !== "valid") return { waitingOn: setting.state };
    return holds(setting.currentConfig, sent) ? { done: setting } : { waitingOn: "on another configuration" };
  });
}

async function runStep(run: Run, before: Setting, step: Step, marks: Target["marks"]): Promise<Setting> {
  const sent = acceptedPart(before, step.config);
  const settings = run.session.api.of(SETTINGS);
  const shows = (setting: Setting): boolean =>
    holds(setting.desiredConfig ?? {}, sent) && hasMarks(setting, marks);
  let tried = false;
  try {
    await settings.update(before.id, `for LDAP (${step.name})`, (live) => {
      // The same write, whose reply was lost.
      if (tried && shows(live) && !shows(before)) return undefined;
      if (
        !holds(live.currentConfig, before.currentConfig) ||
        (live.state === "pending" && !holds(live.desiredConfig ?? {}, sent))
      ) {
        throw new AstraError(
          "Someone else is changing the LDAP setting",
          "Their change was not overwritten. Run plan again.",
        );
      }
      tried = true;
      return {
        desiredConfig: sent,
        metadata: marks && metadataFor({ ...marks.labels, [CLAIM_LABEL]: marks.claim }, live),
      };
    });
  } catch (error) {
    if (!hasStatus(error, 400, 409) || step.name !== "configure" || !isEnabled(before.currentConfig))
      throw error;
    throw error.advise(
      "If Astra takes no edits while LDAP is enabled, apply this change with enabled = false first.",
    );
  }
  return awaitStep(run, before.id, step.name, sent);
}

function wayBack({ name }: Step, recoveryFile: string): string {
  const fact = name === "reset" ? "may have been reset, which deletes" : "was reset, which deleted";
  return `LDAP ${fact} its users and groups. Correct the cause and apply again: that creates those that Terraform manages. Then bring back the others:\n${restoreCommand(recoveryFile)}`;
}

/** Takes the settled setting `from` to the target, keeping an owner who can log in. */
export function converge(run: Run, from: Setting, { config, casualties, marks }: Target): Promise<Setting> {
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
      // Before disabling too, so that a refusal leaves LDAP as it was.
      if (resets && step.name !== "configure") {
        const path = await recordReset(run, await requireOnlyNamed(session, casualties ?? {}));
        if (step.name === "reset") recoveryFile = path;
      }
      if (step.name !== "configure") expectLockOut(session, "ended the access of LDAP users");
      setting = await runStep(run, setting, step, marks).catch((error: unknown) => {
        throw recoveryFile && error instanceof AstraError ? error.advise(wayBack(step, recoveryFile)) : error;
      });
    }
    return setting;
  });
}
