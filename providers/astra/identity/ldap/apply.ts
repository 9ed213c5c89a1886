// Brings the live setting to what a resource wants, unless someone else has changed or claimed it.
import { randomUUID } from "node:crypto";
import { Refusal } from "../../../plugin/diagnostics";
import { hostOf, needsReset, UNCONFIGURED } from "../../api/ldap-setting";
import { isSuperseded } from "../../api/wire/labels";
import type { Setting } from "../../api/wire/settings";
import type { ApplyContext } from "../../core/session";
import { mergeWithLive } from "../../core/store/merge";
import { sameIgnoringCase } from "../../inputs/dn";
import { quote } from "../../inputs/input-error";
import { requireOnlyNamedCasualties } from "./casualties";
import { converge } from "./converge";
import { toConfig, toState, type LdapSchema, type LdapValues } from "./mapping";
import { warnOfSuccessor, type LdapNote } from "./plan";
import { recordReset } from "./recovery";
import { settledSetting } from "./write";

type Context = ApplyContext<LdapSchema>;

/** Returns the setting, and the claim that is now on it. */
export function configureLdap(
  schema: LdapSchema,
  planned: LdapValues,
  prior: LdapValues | null,
  context: Context,
): Promise<[Setting, string | null]> {
  return context.session.exclusively("ldap", async () => {
    const live = await settledSetting(context);
    const sameHost = prior !== null && sameIgnoringCase(prior.connection_host, hostOf(live.currentConfig));
    const values = sameHost
      ? mergeWithLive(schema, "LDAP setting", { prior, planned, reported: toState(live) }).values
      : planned;
    // Only a plan that announced a reset leaves the id unknown.
    const mayReset = planned.allow_reset && planned.id === null;
    const claim = planned.claim ?? (!prior || isSuperseded(prior.claim, live) ? randomUUID() : null);
    const setting = await converge(context, live, {
      config: toConfig(values),
      marks: { labels: values.labels, claim },
      casualties: mayReset ? (planned.reset_deletes ?? {}) : undefined,
    });
    return [setting, claim];
  });
}

/** Disables LDAP, or resets it if the plan said so. A superseded setting does neither. */
export async function releaseLdap(prior: LdapValues, context: Context): Promise<void> {
  const { session, deposed } = context;
  const { reset, casualties, superseded } = context.note as LdapNote;
  // Planned again during apply, one without a claim looks like any other, and draws the usual warning.
  if (deposed && prior.claim === null && !session.isApplying) warnOfSuccessor(context);
  if (deposed || superseded) return;
  await session.exclusively("ldap", async () => {
    const live = await settledSetting(context);
    // A replacement resets in its second half, which gets no note.
    if (casualties && !reset)
      await recordReset(context, await requireOnlyNamedCasualties(session, casualties));
    if (isSuperseded(prior.claim, live)) return warnOfSuccessor(context);
    const host = hostOf(live.currentConfig);
    if (needsReset(host, prior.connection_host))
      throw new Refusal(
        "The LDAP host changed after the plan was made",
        `It is ${quote(host)} now. Run plan again.`,
      );
    const disabled = { ...live.currentConfig, isEnabled: "false" };
    await converge(context, live, reset ? { config: UNCONFIGURED, casualties } : { config: disabled });
  });
}
