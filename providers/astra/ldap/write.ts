// One write of the setting, and the wait for Astra to take it on.
import type { Deadline } from "../../plugin/timeouts";
import { AstraError } from "../api/errors";
import { acceptedPart, holds, requireLdapSetting, type LdapConfig } from "../api/ldap-setting";
import { poll } from "../api/wait";
import { CLAIM_LABEL, claimOf, metadataFor, userLabels } from "../api/wire/labels";
import { SETTINGS, type Setting } from "../api/wire/settings";
import type { Context } from "../store/session";
import type { Step } from "./steps";

export interface Run extends Context {
  readonly deadline: Deadline;
}

export interface Marks {
  readonly labels: Readonly<Record<string, string>>;
  readonly claim: string | null;
}

/** How long an error that was there before a write may still be the old one. */
const STALE_ERROR_MS = 10_000;

export function hasMarks(setting: Setting, marks: Marks | undefined): boolean {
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
  before: Setting,
  written: Setting,
  name: string,
  sent: LdapConfig,
): Promise<Setting> {
  const isOldError = ({ state, stateUnready }: Setting): boolean =>
    state === "error" && before.state === "error" && stateUnready.join() === before.stateUnready.join();
  let staleUntil = isOldError(written) ? Math.min(Date.now() + STALE_ERROR_MS, deadline.endsAt) : 0;
  return poll<Setting>(`the LDAP setting (${name})`, deadline, api.stop, async () => {
    const setting = await api.of(SETTINGS).require(before.id, "for LDAP");
    if (!isOldError(setting)) staleUntil = 0;
    if (setting.state === "error" && Date.now() >= staleUntil) {
      throw new AstraError(
        `Astra could not ${name} LDAP`,
        setting.stateUnready.join("\n") || "It gave no reason.",
      );
    }
    if (setting.state !== "valid") return { waitingOn: setting.state };
    return holds(setting.currentConfig, sent) ? { done: setting } : { waitingOn: "on another configuration" };
  });
}

export async function runStep(
  run: Run,
  before: Setting,
  step: Step,
  marks: Marks | undefined,
): Promise<Setting> {
  const sent = acceptedPart(before, step.config);
  const settings = run.session.api.of(SETTINGS);
  const shows = (setting: Setting): boolean =>
    holds(setting.desiredConfig ?? {}, sent) && hasMarks(setting, marks);
  let tried = false;
  const written = await settings.update(before.id, `for LDAP (${step.name})`, (live) => {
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
  return awaitStep(run, before, written, step.name, sent);
}
