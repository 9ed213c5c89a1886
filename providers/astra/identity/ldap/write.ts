// One write of the setting, and the wait for Astra to take it on.
import { AstraError } from "../../api/errors";
import { acceptedPart, holds, requireLdapSetting } from "../../api/ldap-setting";
import { awaitSetting, awaitSettled } from "../../api/setting-waits";
import { CLAIM_LABEL, claimOf, metadataFor, userLabels } from "../../api/wire/labels";
import { SETTINGS, type Setting } from "../../api/wire/settings";
import type { Waiting } from "../../core/session";
import type { Step } from "./steps";

export interface Marks {
  readonly labels: Readonly<Record<string, string>>;
  readonly claim: string | null;
}

export function hasMarks(setting: Setting, marks: Marks | undefined): boolean {
  const sorted = (it: object): string => JSON.stringify(Object.entries(it).sort());
  return !marks || (sorted(marks.labels) === sorted(userLabels(setting)) && marks.claim === claimOf(setting));
}

export const settledSetting = ({ session: { api }, deadline }: Waiting): Promise<Setting> =>
  awaitSettled(api, deadline, "the LDAP setting", () => requireLdapSetting(api));

export async function runStep(
  run: Waiting,
  before: Setting,
  step: Step,
  marks: Marks | undefined,
): Promise<Setting> {
  const sent = acceptedPart(before, step.config);
  const settings = run.session.api.of(SETTINGS);
  const shows = (setting: Setting): boolean => holds(setting.desiredConfig ?? {}, sent);
  let tried = false;
  const written = await settings.update(before.id, `for LDAP (${step.name})`, (live) => {
    // On a second try, the setting may show our own first write, whose reply was lost.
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
  return awaitSetting(run.session.api, run.deadline, {
    before,
    written,
    subject: `the LDAP setting (${step.name})`,
    action: `${step.name} LDAP`,
    holds: ({ currentConfig }) => holds(currentConfig, sent),
  });
}
