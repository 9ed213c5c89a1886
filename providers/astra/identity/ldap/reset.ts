// Announces a reset in the plan, or refuses it.
import { Refusal } from "../../../plugin/diagnostics";
import { isMadeByTerraform } from "../../api/wire/labels";
import { runState, type Context, type Session } from "../../core/session";
import { count, listSome } from "../../text/wording";
import { planAccessEnd, wasJustActive } from "../principals/caller";
import { requireLocalOwner } from "../principals/owners";
import { ldapPrincipals, nameCasualties, type Casualties, type Principals } from "./casualties";
import { recoveryFolder, requireWritable } from "./recovery-folder";

const resetIn = runState(() => ({ planned: false }));

export const isResetPlanned = (session: Session): boolean => resetIn(session).planned;

const countPrincipals = ({ users, groups, bindings }: Principals): string =>
  `${count(users.length, "LDAP user")}, ${count(groups.length, "group")} and ${count(bindings.length, "role binding")}`;

interface Reset {
  /** Completes "… needs a reset". */
  readonly cause: string;
  readonly allowed: boolean;
  readonly advice?: string;
}

const paragraphs = (...texts: (string | undefined)[]): string => texts.filter(Boolean).join("\n\n");

/** Astra adds a group's member again at their next login, as a new user who is enabled. */
function warnOfLiftedLockOuts({ users }: Principals, { warn }: Context): void {
  // A resource that enables its own user warns of that itself.
  const disabled = users.filter((it) => !it.isEnabled && !isMadeByTerraform(it)).map(({ email }) => email);
  if (disabled.length === 0) return;
  warn(
    "The LDAP reset may let disabled users log in again",
    `The reset deletes these disabled users. Any of them who is in a group with a role can then log in again, unless your code declares them with enabled = false:${listSome(disabled.sort())}\n\nTo keep someone out, disable them in the directory, or declare them in your code first.`,
  );
}

/** Fails the plan unless the reset is allowed and safe; then warns of it. */
export async function announceReset(
  { cause, allowed, advice }: Reset,
  context: Context,
): Promise<Casualties> {
  const { session, warn } = context;
  const affected = await ldapPrincipals(session, "cached");
  const names = [
    ...affected.users.map(({ email }) => email).sort(),
    ...affected.groups.map(({ authID }) => authID).sort(),
  ];
  const effect = `${cause} needs a reset, which deletes ${countPrincipals(affected)}, whether or not Terraform manages them${names.length > 0 ? ":" : "."}${listSome(names)}`;
  if (!allowed) {
    const fix = "Set allow_reset = true (allowReset in TypeScript) to accept that, or keep the host.";
    throw new Refusal("LDAP reset is not allowed", paragraphs(effect, fix, advice), ["connection_host"]);
  }
  resetIn(session).planned = true;
  await requireLocalOwner(session, "cached");
  const folder = recoveryFolder();
  if (!session.forReport) requireWritable(folder);
  // Terraform plans again during apply, when the counts would only be what is left.
  if (!session.hasWritten) {
    const limit =
      'If it would take more by then, the apply stops first. Terraform may call that an "inconsistent final plan": plan again.';
    const record = `The apply records them first, for "cdktf-astra restore", in:\n  ${folder}`;
    warn("LDAP will be reset", paragraphs(effect, record, advice, limit));
    warnOfLiftedLockOuts(affected, context);
    for (const { id } of affected.users.filter(wasJustActive)) await planAccessEnd(context, id);
  }
  return nameCasualties(session, affected);
}
