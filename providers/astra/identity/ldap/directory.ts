// The directory that a configuration of Astra's points at.
import { hostOf, isSecure, textOf, UNCONFIGURED, type LdapConfig } from "../../api/ldap-setting";
import type { Certificate } from "../../api/wire/credentials";
import type { Address } from "../../directory/failures";
import type { Scope } from "../../directory/scope";
import { parseCertificates, toPem } from "../../inputs/pem";
import { defaultPort } from "./mapping";

export function addressOf(config: LdapConfig): Address {
  const mode = textOf(config, "secureMode").toUpperCase();
  return { host: hostOf(config), port: Number(config.port) || defaultPort(mode), secure: isSecure(config) };
}

export const scopeOf = (config: LdapConfig): Scope => ({
  userBase: textOf(config, "userBaseDN"),
  userFilter: textOf(config, "userSearchFilter").trim(),
  groupBase: textOf(config, "groupBaseDN"),
  groupFilter: textOf(config, "groupSearchCustomFilter").trim(),
  loginAttribute: textOf(config, "loginAttribute") || UNCONFIGURED.loginAttribute,
});

function readablePem({ cert }: Certificate): string {
  try {
    return toPem(parseCertificates(cert));
  } catch {
    return "";
  }
}

/** The CAs that Astra itself would verify the directory with, if it trusts any. */
export const trustedPem = (certificates: readonly Certificate[]): string | undefined =>
  certificates
    .filter(({ trustState }) => trustState === "trusted")
    .map(readablePem)
    .join("") || undefined;
