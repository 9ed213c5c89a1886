// Reads who is in groups from the directory that an account's live setting points at.
import { Option } from "commander";
import { hostOf } from "../../../providers/astra/api/ldap-setting";
import { CERTIFICATES } from "../../../providers/astra/api/wire/credentials";
import { SETTINGS } from "../../../providers/astra/api/wire/settings";
import type { Inventory } from "../../../providers/astra/core/catalog/inventory";
import { NO_SOURCE, readPassword } from "../../../providers/astra/core/secret";
import type { Membership } from "../../../providers/astra/directory/members";
import { addressOf, scopeOf, trustedPem } from "../../../providers/astra/identity/ldap/directory";
import type { Context } from "../terminal/context";

const BIND_DN = "ASTRA_LDAP_BIND_DN";
const PASSWORD = "ASTRA_LDAP_PASSWORD";
const TIMEOUT_MS = 15 * 60_000;

export interface Login {
  readonly bindDn: string;
  readonly password: string;
}

export const directoryOption = (): Option =>
  new Option(
    "--directory",
    `read who is in each group from Active Directory, as ${BIND_DN} with ${PASSWORD}`,
  );

/**
 * Reads the bind login and removes the password from the environment. A pull request's code could otherwise send it
 * anywhere.
 */
export function takeLogin({ env }: Context): Login {
  const missing = [BIND_DN, PASSWORD].filter((name) => !env[name]?.trim());
  if (missing.length > 0)
    throw new Error(`--directory binds with an account of yours. Set ${missing.join(" and ")}.`);
  const password = readPassword({ ...NO_SOURCE, env: PASSWORD }, "the bind password", env);
  Reflect.deleteProperty(env, PASSWORD);
  return { bindDn: env[BIND_DN]?.trim() ?? "", password };
}

export const NO_DIRECTORY = "Astra points at no directory now, so the people in its groups are not known.";

/** Returns undefined if the account has no LDAP host. */
export async function readMembers(
  { terminal }: Context,
  inventory: Inventory,
  login: Login,
  groupDns: readonly string[],
  emails?: readonly string[],
): Promise<Membership | undefined> {
  const config = inventory.all(SETTINGS)[0]?.currentConfig ?? {};
  if (hostOf(config) === "") return undefined;
  const address = { ...addressOf(config), ca: trustedPem(inventory.all(CERTIFICATES)) };
  terminal.progress(
    `Reading the directory at ${address.host}${address.secure ? "" : ", unencrypted as Astra does"}...`,
  );
  const { readMembership } = await import("../../../providers/astra/directory/members");
  return readMembership({ ...address, ...login, timeoutMs: TIMEOUT_MS }, scopeOf(config), groupDns, emails);
}
