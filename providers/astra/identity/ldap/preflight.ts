// Tries the directory itself before Astra is pointed at it.
import type { Proposal } from "../../../plugin/definitions";
import { Refusal } from "../../../plugin/diagnostics";
import { hasUnknown, ifKnown, unknownAsNull } from "../../../plugin/values";
import { isEnabled, type LdapConfig } from "../../api/ldap-setting";
import type { Setting } from "../../api/wire/settings";
import { knownId } from "../../core/attributes";
import { readPassword, requireSecrets, SEND_ADVICE } from "../../core/secret";
import type { Context, Session } from "../../core/session";
import type { Findings } from "../../directory/check";
import { DirectoryError } from "../../directory/failures";
import { plannedCredentialsIn } from "../../infrastructure/credential/planned";
import { requireNoPlaceholder } from "../../inputs/checks";
import { sameIgnoringCase } from "../../inputs/dn";
import { InputError, quote } from "../../inputs/input-error";
import { count, listSome } from "../../text/wording";
import { ldapPrincipals } from "./casualties";
import { scopeOf } from "./directory";
import { plansEdit, ROUTE } from "./edit";
import { toConfig } from "./mapping";
import { plannedDirectoryIn, searchOf, type Access } from "./planned-directory";
import type { Preflight } from "./preflight-attribute";
import type { LdapSchema, LdapValues } from "./schema";

export const PREFLIGHT_ADVICE =
  "Set preflight (preflight: true in TypeScript), and the plan tries the new directory before anything is deleted.";

function isDue(proposal: Proposal<LdapSchema>, live: Setting): boolean {
  const { prior, planned, changes } = proposal;
  // Switching LDAP off must work while the directory is down.
  const switchesOn = planned.enabled !== false && (live.state !== "valid" || !isEnabled(live.currentConfig));
  return switchesOn || plansEdit(proposal, live) || (prior !== null && changes("preflight"));
}

async function attempt(session: Session, access: Access, resets: boolean): Promise<Findings> {
  const { config } = access;
  const { checkDirectory } = await import("../../directory/check");
  const { users, groups } = resets ? await ldapPrincipals(session, "cached") : { users: [], groups: [] };
  try {
    return await checkDirectory(await searchOf(session, access), scopeOf(config), {
      emails: users.map(({ email }) => email).sort(),
      groupDns: groups.map(({ authID }) => authID).sort(),
    });
  } catch (error) {
    if (!(error instanceof DirectoryError)) throw error;
    const outcome = session.hasWritten
      ? "LDAP was not reset or pointed there. Correct this and apply again, which also finishes what this run began."
      : "Nothing was changed. If only Astra can reach the directory, remove preflight.";
    throw new Refusal(`LDAP preflight: ${error.summary}`, `${error.message}\n\n${outcome}`, [
      "connection_host",
    ]);
  }
}

function warnOf({ hasGroups, lacks }: Findings, config: LdapConfig, { warn }: Context): void {
  const { emails, groupDns } = lacks;
  if (!hasGroups)
    warn("The directory has no groups there", `${quote(scopeOf(config).groupBase)} holds none.`);
  if (emails.length + groupDns.length === 0) return;
  warn(
    "The new directory lacks some users or groups",
    `Its searches do not find ${count(emails.length, "user")} and ${count(groupDns.length, "group")} that Astra has now. Even if created again, they will not work:${listSome([...emails, ...groupDns])}`,
  );
}

function warnOfOtherAccount({ bind_dn: tried }: Preflight, credentialId: unknown, context: Context): void {
  const { isUnsent, bindDn = tried } =
    plannedCredentialsIn(context.session).existing.get(knownId(credentialId) ?? "") ?? {};
  if (!isUnsent && sameIgnoringCase(bindDn, tried)) return;
  const reason = isUnsent
    ? `Astra keeps the account that the bind credential had when it was imported, which may not work there. ${SEND_ADVICE}`
    : `The bind credential gives Astra ${quote(bindDn)}. Use the same account in both.`;
  context.warn(
    "The preflight tried an account that Astra will not get",
    `It logged in as ${quote(tried)}. ${reason}`,
  );
}

const readPreflightPassword = ({ password }: Preflight): string =>
  readPassword(password, "the preflight's bind password");

/** A plan that leaves LDAP as it is does not need the password. With a usable one, new users and groups are looked up. */
function offerLookUps(config: LdapConfig, preflight: Preflight, session: Session): void {
  try {
    requireNoPlaceholder(preflight.bind_dn, "the preflight");
    plannedDirectoryIn(session).access = { config, preflight, password: readPreflightPassword(preflight) };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
  }
}

export async function runPreflight(
  proposal: Proposal<LdapSchema>,
  live: Setting,
  resets: boolean,
  context: Context,
): Promise<void> {
  const { session, warn } = context;
  const { planned } = proposal;
  if (planned.preflight === null || planned.connection_host === "" || session.forReport === "drift") return;
  const pending = ROUTE.filter((name) => hasUnknown(planned[name]));
  const config = toConfig(unknownAsNull(planned) as LdapValues);
  // A write-only password is in the configuration, but never in the planned values.
  const preflight = ifKnown(proposal.config.preflight);
  if (!isDue(proposal, live)) {
    if (preflight && planned.enabled === true) offerLookUps(config, preflight, session);
    return;
  }
  if (!preflight || pending.length > 0) {
    return warn(
      "The directory is not checked yet",
      `${pending[0] ?? "preflight"} is only known during apply. The check runs then, before LDAP is configured or reset, but perhaps after it was disabled.`,
    );
  }
  requireNoPlaceholder(preflight.bind_dn, "the preflight");
  let password = "";
  await requireSecrets(
    ["preflight"],
    context,
    () => {
      password = readPreflightPassword(preflight);
    },
    preflight.password,
  );
  // The password is empty only in a report, which may run without secrets.
  if (password === "")
    return warn(
      "The LDAP preflight was skipped",
      "This machine lacks its password. The deploy tries the directory, and may stop there.",
    );
  const directory = plannedDirectoryIn(session);
  directory.access = { config, preflight, password };
  const findings = await (directory.findings ??= attempt(session, directory.access, resets));
  if (session.hasWritten) return;
  warnOf(findings, config, context);
  warnOfOtherAccount(preflight, planned.credential_id, context);
}
