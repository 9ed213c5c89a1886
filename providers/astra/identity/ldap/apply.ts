// Brings the live setting to what a resource wants, unless someone else has changed or claimed it.
import { randomUUID } from "node:crypto";
import { Refusal } from "../../../plugin/diagnostics";
import { hostOf, needsReset, UNCONFIGURED } from "../../api/ldap-setting";
import { isSuperseded } from "../../api/wire/labels";
import type { Setting } from "../../api/wire/settings";
import { runState, type ApplyContext } from "../../core/session";
import { mergeWithLive } from "../../core/store/merge";
import { sameIgnoringCase } from "../../inputs/dn";
import { quote } from "../../inputs/input-error";
import { requireOnlyNamedCasualties } from "./casualties";
import { converge } from "./converge";
import { toConfig, toState } from "./mapping";
import type { LdapNote } from "./plan";
import { recordReset } from "./recovery";
import { schema, type LdapValues, type LdapSchema } from "./schema";
import { warnOfSuccessor } from "./successor";
import { settledSetting } from "./write";

type Context = ApplyContext<LdapSchema, LdapNote>;

/** Whether this run has configured LDAP. That shows a successor even where Astra keeps no claim. */
const ldapWritesIn = runState(() => ({ hasConfigured: false }));

/**
 * Returns the setting and its claim: the random value in a hidden label that says which resource configured it last.
 */
export function configureLdap(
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
    // The plan leaves the id unknown, which arrives here as null, only if it announced a reset.
    const mayReset = planned.allow_reset && planned.id === null;
    const claim = planned.claim ?? (!prior || isSuperseded(prior.claim, live) ? randomUUID() : null);
    const setting = await converge(context, live, {
      config: toConfig(values),
      marks: { labels: values.labels, claim },
      casualties: mayReset ? (planned.reset_deletes ?? {}) : undefined,
    });
    ldapWritesIn(context.session).hasConfigured = true;
    return [setting, claim];
  });
}

/**
 * Destroys the resource: disables LDAP, or resets it if the plan said so. If another resource has configured LDAP
 * since, it does neither.
 */
export async function releaseLdap(prior: LdapValues, context: Context): Promise<void> {
  const { session, deposed } = context;
  const { reset, casualties, superseded, host: plannedHost = prior.connection_host } = context.note;
  // State from before claims existed has none. Terraform plans such a deposed setting again during apply, and that plan
  // warns that LDAP will be disabled. This corrects the warning.
  if (deposed && prior.claim === null && !session.hasWritten) warnOfSuccessor(context);
  if (deposed || superseded) return;
  await session.exclusively("ldap", async () => {
    const live = await settledSetting(context);
    // In a replacement the create does the reset, but Terraform gives a create no note. So the plan's list is checked
    // here.
    if (casualties && !reset)
      await recordReset(context, await requireOnlyNamedCasualties(session, casualties));
    if (ldapWritesIn(session).hasConfigured || isSuperseded(prior.claim, live))
      return warnOfSuccessor(context);
    const host = hostOf(live.currentConfig);
    if (needsReset(host, plannedHost))
      throw new Refusal(
        "The LDAP host changed after the plan was made",
        `It is ${quote(host)} now. Run plan again.`,
      );
    const disabled = { ...live.currentConfig, isEnabled: "false" };
    await converge(context, live, reset ? { config: UNCONFIGURED, casualties } : { config: disabled });
  });
}
