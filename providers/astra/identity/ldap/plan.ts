// Plans the LDAP setting, and notes for the deletion what the plan announced.
import type { Deletion, Proposal } from "../../../plugin/definitions";
import { Refusal } from "../../../plugin/diagnostics";
import { UNKNOWN } from "../../../plugin/values";
import {
  acceptedPart,
  hostOf,
  isEnabled,
  needsReset,
  requireLdapSetting,
  UNCONFIGURED,
} from "../../api/ldap-setting";
import { isSuperseded } from "../../api/wire/labels";
import type { Setting } from "../../api/wire/settings";
import { relayDroppedWarnings } from "../../core/guards/cascade";
import { planAgainAdvice } from "../../core/guards/replacement";
import type { SharedNote } from "../../core/note";
import type { PlanContext } from "../../core/session";
import { quote } from "../../inputs/input-error";
import { LDAP_LOSS, planLoss } from "../principals/owners";
import { namedEarlier, type Casualties } from "./casualties";
import { announceEdit } from "./edit";
import { defaultPort } from "./mapping";
import { PREFLIGHT_ADVICE, runPreflight } from "./preflight";
import { announceReset } from "./reset";
import { requireNoRival, requireNoUndoing } from "./rivals";
import type { LdapSchema } from "./schema";
import { hasSuccessor, warnOfSuccessor } from "./successor";

export interface LdapNote extends SharedNote {
  /** Set if the deletion does the reset, as in a destroy. In a replacement, the create does it. */
  reset?: boolean;
  /** The users and groups that the plan said the reset would delete. */
  casualties?: Casualties;
  /** The host that LDAP had when the destroy was planned. */
  host?: string;
}

function requireSupported(loginAttribute: unknown, live: Setting): void {
  if (loginAttribute !== "userPrincipalName" || "loginAttribute" in acceptedPart(live, UNCONFIGURED)) return;
  throw new Refusal("Not supported by this Astra", "login_attribute needs Astra 23.07 or later. Remove it.", [
    "login_attribute",
  ]);
}

export async function planSetting(
  proposal: Proposal<LdapSchema>,
  context: PlanContext<LdapNote>,
): Promise<void> {
  const { config, prior, planned, replacing, requireReplacement } = proposal;
  const { session, warn } = context;
  const { connection_host: host, secure_mode: mode, allow_reset: allowed } = planned;
  if (!replacing) requireNoRival(session, proposal);
  if (prior) relayDroppedWarnings("astra_certificate", context);
  planned.port = config.port ?? (mode === UNKNOWN ? UNKNOWN : defaultPort(mode));
  // A setting left in error or pending is written again.
  planned.state = "valid";
  if (!prior) planned.reset_deletes = null;
  // Whether the plan moves LDAP away from a host, which needs a reset. An unknown host does not count for an existing
  // setting: its replacement would delete the LDAP users, though the host may turn out to be the same.
  const leaves = (from: string): boolean =>
    host === UNKNOWN ? !prior && from !== "" : needsReset(from, host);
  if (host === UNKNOWN && prior?.connection_host)
    warn(
      "The LDAP host is not known until apply",
      `This plan does not reset LDAP. If the host turns out to be another one, the apply stops at this setting. ${planAgainAdvice("the reset")}`,
    );
  if (prior && leaves(prior.connection_host)) requireReplacement("connection_host");
  if (!session.connected) {
    if (allowed === false) return;
    warn(
      "LDAP may need a reset",
      "The provider block is not known yet, so this plan cannot name what a reset would delete. If it would delete anyone, the apply stops first: then plan again.",
    );
    return;
  }

  const live = await requireLdapSetting(session.api);
  requireSupported(planned.login_attribute, live);
  const from = prior?.connection_host ?? hostOf(live.currentConfig);
  // Skip the preflight if the reset is about to be refused. Each wrong bind password counts towards a lock-out.
  if (allowed === true || !leaves(from)) await runPreflight(proposal, live, leaves(from), context);
  if (leaves(from)) {
    const to = host === UNKNOWN ? "a value that is not known yet" : quote(host);
    const cause = `Changing the LDAP host from ${quote(from)} to ${to}`;
    const advice = planned.preflight === null && host !== "" ? PREFLIGHT_ADVICE : undefined;
    context.note.casualties = await announceReset({ cause, allowed: allowed === true, advice }, context);
  } else {
    // Without a reset, the id is known. LDAP users and groups refer to it, and are replaced exactly when it is unknown.
    planned.id = live.id;
    announceEdit(proposal, live, context);
    if (planned.enabled === false && isEnabled(live.currentConfig)) await planLoss(session, LDAP_LOSS);
  }
  const named = context.note.casualties ?? namedEarlier(session) ?? {};
  if (!prior && Object.keys(named).length > 0) planned.reset_deletes = named;
  if (prior && isSuperseded(prior.claim, live)) {
    planned.claim = UNKNOWN;
    warn(
      "Another resource has configured LDAP",
      "This plan takes the setting back. Unless that was a replacement of this one that failed, keep the setting in one stack only.",
    );
  }
}

export async function planSettingDeletion(
  deletion: Deletion<LdapSchema>,
  context: PlanContext<LdapNote>,
): Promise<void> {
  const { prior, successor } = deletion;
  const { session, note } = context;
  if (successor || prior.connection_host === "" || !session.connected) return;
  note.host = prior.connection_host;
  note.superseded = hasSuccessor(deletion, await requireLdapSetting(session.api), session);
  if (note.superseded) {
    if (!session.hasWritten) warnOfSuccessor(context);
  } else if (prior.allow_reset) {
    requireNoUndoing(session, "reset");
    note.casualties = await announceReset(
      { cause: "Destroying the LDAP setting with allow_reset", allowed: true },
      context,
    );
    note.reset = true;
  } else if (prior.enabled) {
    requireNoUndoing(session, "disable");
    await planLoss(session, LDAP_LOSS);
    context.warn(
      "LDAP will be disabled",
      "LDAP logins stop. The host, and users and groups that this plan does not delete, stay in Astra.",
    );
  }
}
