import type { X509Certificate } from "node:crypto";
import { Token } from "cdktf";
import type { Construct } from "constructs";
import {
  idSuffixOf,
  isSelfSigned,
  parseCertificates,
  readCertificateFile,
  singleCertificate,
  toPem,
} from "../../../providers/astra/inputs/pem";
import type { Attributes, Flag } from "../base/attributes";
import { flag, ifUnset, text, type PropTypes } from "../base/props";
import { AstraResource, RESOURCE_PROP_TYPES, type AstraResourceProps } from "../base/resource";
import { checked, requireOneOf } from "../base/validation";

export interface CertificateChainProps extends AstraResourceProps {
  /** The content, in PEM or as base64 of DER. Set this or `pemFile`. @default none */
  readonly pem?: string;
  /** A PEM, DER or base64 file, read at synth. Set this or `pem`. @default none */
  readonly pemFile?: string;
  /** Whether Astra trusts it. @default true */
  readonly trusted?: Flag;
}

export interface CertificateProps extends CertificateChainProps {
  /** The certificate's place in its chain. @default "rootCA" */
  readonly certUse?: "rootCA" | "intermediateCA";
  /** Whether it is self-signed. @default derived from the certificate */
  readonly selfSigned?: Flag;
}

/** Parsing at synth keeps a private key that was pasted in out of the synthesized file. */
function load(construct: Construct, props: CertificateChainProps): X509Certificate[] {
  requireOneOf(construct, props, ["pem", "pemFile"]);
  const { pem = "", pemFile } = props;
  return checked(construct, () =>
    pemFile === undefined ? parseCertificates(pem) : readCertificateFile(pemFile, "pemFile"),
  );
}

const PROP_TYPES: PropTypes<CertificateProps> = {
  ...RESOURCE_PROP_TYPES,
  pem: text,
  pemFile: text,
  certUse: text,
  selfSigned: flag,
  trusted: ifUnset(flag, "makes Astra trust it"),
};

/**
 * A CA certificate that Astra trusts.
 *
 * @example
 * new Certificate(this, "ca", { pemFile: "ca.pem" });
 */
export class Certificate extends AstraResource<CertificateProps> {
  static readonly tfResourceType = "astra_certificate";
  readonly _astraType = Certificate.tfResourceType;

  private readonly pem: string;

  constructor(scope: Construct, id: string, props: CertificateProps) {
    super(scope, id, Certificate.tfResourceType, props, PROP_TYPES);
    if (props.pem !== undefined && props.pemFile === undefined && Token.isUnresolved(props.pem)) {
      this.pem = props.pem;
      return;
    }
    this.pem = toPem(load(this, props));
    this.validateUnlessImported(() => singleCertificate(this.pem));
  }

  /** One construct for each certificate in a chain. Their ids end in a fingerprint, so the order is free. */
  static fromChain(scope: Construct, id: string, props: CertificateChainProps): Certificate[] {
    const unique = new Map(
      load(scope, props).map((certificate) => [certificate.fingerprint256, certificate]),
    );
    return [...unique.values()].map(
      (certificate) =>
        new Certificate(scope, `${id}-${idSuffixOf(certificate)}`, {
          ...props,
          pem: certificate.toString(),
          pemFile: undefined,
          certUse: isSelfSigned(certificate) ? "rootCA" : "intermediateCA",
        }),
    );
  }

  get commonName(): string {
    return this.getStringAttribute("common_name");
  }

  /** In ISO 8601. */
  get expiresAt(): string {
    return this.getStringAttribute("expires_at");
  }

  /** @internal */
  get _trustedPem(): string {
    return this.props.trusted === false ? "" : this.pem;
  }

  protected override attributes(): Attributes {
    const { certUse, trusted, selfSigned } = this.props;
    return { pem: this.pem, cert_use: certUse, trusted, self_signed: selfSigned };
  }
}
