// An account has one LDAP setting, so two resources for it undo each other.
import { Refusal } from "../../../plugin/diagnostics";
import { FORGET_ADVICE, moveAdvice } from "../../core/guards/addresses";
import { runState, type Session } from "../../core/session";

export type Intent = "create" | "keep" | "disable" | "reset";

const intentsIn = runState((): Intent[] => []);

const configures = (intent: Intent): boolean => intent === "create" || intent === "keep";

function conflict(one: Intent, other: Intent): string | undefined {
  if (configures(one) && configures(other))
    return "Each would overwrite the other on every apply. Declare one.";
  const both = [one, other];
  if (both.includes("reset") && both.some(configures))
    return "Destroying the old one would reset LDAP, and delete every LDAP user and group.";
  // A disable does not conflict with a create. The create either enables LDAP again, or claims the setting first, and
  // the destroy then does nothing.
  return both.includes("disable") && both.includes("keep")
    ? "Destroying the old one would disable LDAP."
    : undefined;
}

/** Records what one resource does in this plan. Whichever Terraform plans second is refused. */
export function requireNoRival(session: Session, intent: Intent): void {
  if (session.isApplying) return;
  const earlier = intentsIn(session);
  const reason = earlier.map((other) => conflict(intent, other)).find(Boolean);
  earlier.push(intent);
  if (reason)
    throw new Refusal(
      "This plan has two LDAP settings for one account",
      `${reason}\n\n${moveAdvice("astra_ldap_setting")}\n${FORGET_ADVICE}`,
    );
}
