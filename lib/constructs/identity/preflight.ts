import type { Construct } from "constructs";
import { parseCertificates } from "../../../providers/astra/inputs/pem";
import type { Attributes } from "../base/attributes";
import { boolean, objectOf, text, type PropType } from "../base/props";
import type { ICredential } from "../base/references";
import { fail, validate } from "../base/validation";
import { Certificate } from "../infrastructure/certificate";
import { Credential, ldapBind, type LdapBind } from "../infrastructure/credential";

export interface PreflightOptions {
  /** The account to bind with. @default that of the setting's `bind` or `credential` */
  readonly bind?: LdapBind;
  /** The CAs to verify LDAPS with. @default the setting's `caCertificate`, else those that Astra trusts now */
  readonly caPem?: string;
  /** The longest that the check may take. @default "1m" */
  readonly timeout?: string;
}

const options = objectOf<PreflightOptions>({ bind: ldapBind, caPem: text, timeout: text });

export const preflight: PropType = {
  check: (value, name, where) => (typeof value === "object" ? options : boolean).check(value, name, where),
};

interface Sources {
  readonly connectionHost: string;
  readonly preflight?: boolean | PreflightOptions;
  readonly caCertificate?: unknown;
}

export function preflightAttribute(
  setting: Construct,
  { connectionHost, preflight: wanted, caCertificate }: Sources,
  credential: ICredential | undefined,
): Attributes | undefined {
  if (!wanted || connectionHost === "") return undefined;
  const {
    bind = credential instanceof Credential ? credential._ldapBind : undefined,
    caPem,
    timeout,
  }: PreflightOptions = wanted === true ? {} : wanted;
  if (!bind)
    fail(
      setting,
      "preflight needs a password, and Astra never reveals one. Pass preflight: { bind: { dn, password } }.",
    );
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
