import type { Deadline } from "../../plugin/timeouts";
import { AstraError, hasStatus } from "../api/errors";
import { SETTINGS, type Setting } from "../api/kinds";
import { metadataFor, userLabels } from "../api/labels";
import { poll } from "../api/wait";
import { ALL_LDAP, applyLoss, requireLocalOwner } from "../lifecycle/owners";
import type { Session } from "../session";
import { acceptedPart, holds, hostOf, isEnabled, requireLdapSetting, type LdapConfig } from "./setting";
import { ldapSteps, type Step } from "./steps";

interface Run {
  readonly session: Session;
  readonly deadline: Deadline;
}

export interface Target {
  readonly config: LdapConfig;
  readonly mayReset: boolean;
  readonly labels?: Readonly<Record<string, string>>;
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

async function runStep(run: Run, before: Setting, step: Step, labels: Target["labels"]): Promise<Setting> {
  const sent = acceptedPart(before, step.config);
  const settings = run.session.api.of(SETTINGS);
  let tried = false;
  try {
    await settings.update(before.id, `for LDAP (${step.name})`, (live) => {
      // The same write, whose reply was lost.
      if (tried && holds(live.desiredConfig ?? {}, sent) && !holds(before.desiredConfig ?? {}, sent))
        return undefined;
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
      return { desiredConfig: sent, metadata: labels && metadataFor(labels, live) };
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

/** Takes the settled setting `from` to the target, keeping an owner who can log in. */
export function converge(run: Run, from: Setting, { config, mayReset, labels }: Target): Promise<Setting> {
  const steps = ldapSteps(from, acceptedPart(from, config), mayReset);
  const sorted = (it: object): string => JSON.stringify(Object.entries(it).sort());
  if (steps.length === 0 && labels && sorted(labels) !== sorted(userLabels(from))) {
    steps.push({ name: "configure", config: hostOf(config) === "" ? from.currentConfig : config });
  }
  const loss = steps.some(({ name }) => name !== "configure") ? ALL_LDAP : null;
  return applyLoss(run.session, loss, "Disabling LDAP", async () => {
    if (steps.some(({ name }) => name === "reset")) await requireLocalOwner(run.session, "fresh");
    let setting = from;
    for (const step of steps) setting = await runStep(run, setting, step, labels);
    return setting;
  });
}
