// An account has one LDAP setting, so two resources for it undo each other. Whichever Terraform plans second is refused.
import { Refusal } from "../../../plugin/diagnostics";
import { deposedAdvice, FORGET_ADVICE, moveAdvice } from "../../core/guards/addresses";
import { twinsOf, type Declaration } from "../../core/guards/twins";
import { runState, type Session } from "../../core/session";

type Intent = "create" | "keep" | "disable" | "reset";

const intentsIn = runState(() => new Set<Intent>());

const twoSettings = (reason: string, ...advice: string[]): Refusal =>
  new Refusal(
    "This plan has two LDAP settings for one account",
    [`${reason}\n`, moveAdvice("astra_ldap_setting"), FORGET_ADVICE, ...advice].join("\n"),
  );

/** Records what one resource does in this plan, and refuses a destroy that would undo another resource. */
export function requireNoUndoing(session: Session, intent: Intent): void {
  if (session.hasWritten) return;
  const intents = intentsIn(session).add(intent);
  if (intents.has("reset") && (intents.has("create") || intents.has("keep")))
    throw twoSettings(
      "Destroying the old one would reset LDAP, and delete every LDAP user and group.",
      deposedAdvice("import it"),
    );
  // A disable does not conflict with a create. The create either enables LDAP again, or claims the setting first, and
  // the destroy then does nothing.
  if (intents.has("disable") && intents.has("keep"))
    throw twoSettings("Destroying the old one would disable LDAP.", deposedAdvice("import it"));
}

/** For a resource that is in the configuration. */
export function requireNoRival(session: Session, declaration: Declaration): void {
  if (session.hasWritten) return;
  if (twinsOf(session, declaration, { key: "astra_ldap_setting", isHeldBy: () => true }).length > 0)
    throw twoSettings("Each would overwrite the other on every apply. Declare one.");
  requireNoUndoing(session, declaration.prior ? "keep" : "create");
}
