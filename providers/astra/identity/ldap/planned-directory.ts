// The directory that a plan's LDAP setting will use, as its preflight reaches it. A run logs in to it at most once.
import { parseDuration } from "../../../plugin/timeouts";
import type { LdapConfig } from "../../api/ldap-setting";
import { CERTIFICATES } from "../../api/wire/credentials";
import { runState, type Context, type Session } from "../../core/session";
import type { Findings, Names } from "../../directory/check";
import type { Search } from "../../directory/connection";
import { DirectoryError } from "../../directory/failures";
import { parseCertificates, toPem } from "../../inputs/pem";
import { addressOf, scopeOf, trustedPem } from "./directory";
import { DEFAULT_PREFLIGHT_TIMEOUT, type Preflight } from "./preflight-attribute";

export interface Access {
  readonly config: LdapConfig;
  readonly preflight: Preflight;
  readonly password: string;
}

interface PlannedDirectory {
  /** Set by the setting's plan, which comes before those of the users and groups that refer to it. */
  access?: Access;
  login?: Promise<Search>;
  /** Terraform plans a replacement twice, and the directory is tried once. */
  findings?: Promise<Findings>;
}

export const plannedDirectoryIn = runState((): PlannedDirectory => ({}));

async function logIn({ api }: Session, { config, preflight, password }: Access): Promise<Search> {
  const { bind_dn: bindDn, ca_pem: pem, timeout } = preflight;
  const { stayLoggedIn } = await import("../../directory/connection");
  const ca = pem ? toPem(parseCertificates(pem)) : trustedPem(await api.of(CERTIFICATES).cached.list());
  const timeoutMs = parseDuration(timeout ?? DEFAULT_PREFLIGHT_TIMEOUT);
  return stayLoggedIn({ ...addressOf(config), ca, bindDn, password, timeoutMs, stop: api.stop });
}

export const searchOf = (session: Session, access: Access): Promise<Search> =>
  (plannedDirectoryIn(session).login ??= logIn(session, access));

/** For a user or group that the plan adds. Astra allows that before the directory has them, so this only warns. */
export async function warnIfNotInDirectory(
  noun: "user" | "group",
  name: unknown,
  { session, warn }: Context,
): Promise<void> {
  const { access } = plannedDirectoryIn(session);
  if (!access || typeof name !== "string" || session.hasWritten) return;
  const wanted: Names = noun === "user" ? { emails: [name], groupDns: [] } : { emails: [], groupDns: [name] };
  const { findLacking } = await import("../../directory/check");
  try {
    const { emails, groupDns } = await findLacking(
      await searchOf(session, access),
      scopeOf(access.config),
      wanted,
    );
    if (emails.length + groupDns.length > 0)
      warn(
        `The directory has no ${noun} ${name}`,
        "The LDAP setting's search does not find them. Check the spelling. Astra takes them all the same, but nobody can log in that way until the directory has them.",
      );
  } catch (error) {
    if (!(error instanceof DirectoryError)) throw error;
    // One warning speaks for all that this plan adds.
    if (plannedDirectoryIn(session).access)
      warn("New users and groups were not looked up in the directory", `${error.summary}. ${error.message}`);
    plannedDirectoryIn(session).access = undefined;
  }
}
