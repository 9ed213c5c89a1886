import type { Construct } from "constructs";
import { parseCertificates } from "../../../providers/astra/inputs/pem";
import type { Attributes } from "../base/attributes";
import type { Reference } from "../base/references";
import { requireSecrets } from "../base/secret";
import { fail, validate } from "../base/validation";
import { Certificate } from "../infrastructure/certificate";
import { Credential, type LdapBind } from "../infrastructure/credential";

export interface PreflightOptions {
  /** The account to bind with. @default that of the setting's `bind` or `credential` */
  readonly bind?: LdapBind;
  /** The CAs to verify LDAPS with. @default the setting's `caCertificate`, else those that Astra trusts now */
  readonly caPem?: string;
  /** The longest that the check may take. @default "1m" */
  readonly timeout?: string;
}

interface Sources {
  readonly connectionHost: string;
  readonly preflight?: boolean | PreflightOptions;
  readonly caCertificate?: unknown;
}

export function preflightAttribute(
  setting: Construct,
  { connectionHost, preflight, caCertificate }: Sources,
  credential: Reference | undefined,
): Attributes | undefined {
  if (!preflight || connectionHost === "") return undefined;
  const {
    bind = credential instanceof Credential ? credential._ldapBind : undefined,
    caPem,
    timeout,
  }: PreflightOptions = preflight === true ? {} : preflight;
  if (!bind)
    fail(
      setting,
      "preflight needs a password, and Astra never reveals one. Pass preflight: { bind: { dn, password } }.",
    );
  requireSecrets(setting, { "preflight.bind.password": bind.password });
  // Keeps a private key that was pasted in out of the synthesized file.
  validate(setting, "preflight.caPem", caPem, parseCertificates);
  const trusted = [caCertificate].flat().map((it) => (it instanceof Certificate ? it._trustedPem : ""));
  return {
    bind_dn: bind.dn,
    password: bind.password,
    ca_pem: caPem ?? (trusted.join("") || undefined),
    timeout,
  };
}
