// Astra's manual says that its UI takes LDAP edits only while LDAP is disabled. Its API may or may not insist.
import type { Proposal } from "../../../plugin/definitions";
import { Refusal } from "../../../plugin/diagnostics";
import { hasUnknown, unknownAsNull } from "../../../plugin/values";
import { AstraError, hasStatus, type RequestError } from "../../api/errors";
import { acceptedPart, holds, isEnabled, type LdapConfig } from "../../api/ldap-setting";
import type { Setting } from "../../api/wire/settings";
import type { Context, Waiting } from "../../core/session";
import { expectLockOut } from "../principals/caller";
import { applyLoss, LDAP_LOSS } from "../principals/owners";
import { toConfig } from "./mapping";
import type { LdapSchema, LdapValues } from "./schema";
import type { Step } from "./steps";
import { runStep, settledSetting, type Marks } from "./write";

/** Astra's problem numbers for a malformed request. Disabling LDAP would not help with those. */
const MALFORMED = [7, 8];

const switched = (config: LdapConfig, on: boolean): LdapConfig => ({ ...config, isEnabled: String(on) });

/** Whether `config` differs from the live configuration in anything but `isEnabled`. */
const edits = (live: Setting, config: LdapConfig): boolean =>
  !holds(switched(live.currentConfig, true), switched(acceptedPart(live, config), true));

export const ROUTE = [
  "connection_host",
  "port",
  "secure_mode",
  "login_attribute",
  "user_base_dn",
  "user_search_filter",
  "group_base_dn",
  "group_search_filter",
] as const;

/** Whether a plan may change how Astra reaches or searches the directory. */
export const plansEdit = ({ planned }: Proposal<LdapSchema>, live: Setting): boolean =>
  ROUTE.some((name) => hasUnknown(planned[name])) ||
  edits(live, toConfig(unknownAsNull(planned) as LdapValues));

export function announceEdit(
  proposal: Proposal<LdapSchema>,
  live: Setting,
  { session, warn }: Context,
): void {
  if (session.hasWritten || !isEnabled(live.currentConfig) || proposal.planned.enabled === false) return;
  if (!plansEdit(proposal, live)) return;
  warn(
    "LDAP logins may pause",
    "If Astra takes no edits while LDAP is enabled, the apply disables it, makes the edit and enables it again. That deletes nothing.",
  );
}

export const mayNeedDisabling = (
  error: unknown,
  live: Setting,
  { name, config }: Step,
): error is RequestError =>
  hasStatus(error, 400, 409) &&
  !MALFORMED.includes(error.failure.problem ?? 0) &&
  name === "configure" &&
  isEnabled(live.currentConfig) &&
  edits(live, config);

async function goBack(run: Waiting, { currentConfig: config }: Setting, error: unknown): Promise<never> {
  if (!(error instanceof AstraError)) throw error;
  const outcome = await settledSetting(run)
    .then((live) => runStep(run, live, { name: "configure", config }, undefined))
    .then(
      () => "LDAP was disabled for this edit, and is enabled again as it was before.",
      () =>
        "LDAP was disabled for this edit, and could not be enabled again. Correct the cause and apply again.",
    );
  throw error.advise(outcome);
}

/**
 * Disables LDAP, edits it and enables it again. `refusal` is Astra's answer to the same edit while LDAP was enabled.
 */
export async function editWhileDisabled(
  run: Waiting,
  from: Setting,
  config: LdapConfig,
  marks: Marks | undefined,
  refusal: RequestError,
): Promise<Setting> {
  try {
    return await applyLoss(run.session, LDAP_LOSS, async () => {
      expectLockOut(run.session, "disabled LDAP for an edit");
      const off = await runStep(
        run,
        from,
        { name: "disable", config: switched(from.currentConfig, false) },
        marks,
      );
      try {
        const edited = await runStep(run, off, { name: "configure", config: switched(config, false) }, marks);
        return await runStep(run, edited, { name: "configure", config }, marks);
      } catch (error) {
        return goBack(run, from, error);
      }
    });
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    throw refusal.advise(
      `Astra may take edits only while LDAP is disabled, which was not tried. ${error.message}`,
    );
  }
}
