import { KeyObject, webcrypto } from "node:crypto";
// @peculiar/x509 needs this polyfill to be loaded first.
import "reflect-metadata";
import * as x509 from "@peculiar/x509";

export interface Issued {
  readonly certificate: string;
  readonly privateKey: string;
}

export interface IssueOptions {
  /** The default is a self-signed CA. */
  readonly issuer?: Issued;
  /** Makes it a server certificate for loopback instead of a CA. */
  readonly server?: boolean;
  /** From now; negative for one that has expired. The default is 365. */
  readonly days?: number;
}

const ALGORITHM = { name: "ECDSA", namedCurve: "P-256", hash: "SHA-256" };
const DAY_MS = 86_400_000;

/** Makes a throwaway certificate in PEM, for the simulator's TLS and for tests. */
export async function issueCertificate(
  commonName: string,
  { issuer, server, days = 365 }: IssueOptions = {},
): Promise<Issued> {
  const { subtle } = webcrypto;
  const keys = await subtle.generateKey(ALGORITHM, true, ["sign", "verify"]);
  const subject = new x509.Name([{ CN: [commonName] }]);
  const loopback = new x509.SubjectAlternativeNameExtension([
    { type: "dns", value: "localhost" },
    { type: "ip", value: "127.0.0.1" },
  ]);
  const certificate = await x509.X509CertificateGenerator.create({
    subject,
    issuer: issuer ? new x509.X509Certificate(issuer.certificate).subjectName : subject,
    notBefore: new Date(Date.now() + (Math.min(days, 0) - 1) * DAY_MS),
    notAfter: new Date(Date.now() + days * DAY_MS),
    publicKey: keys.publicKey,
    signingKey: issuer
      ? await subtle.importKey("pkcs8", x509.PemConverter.decodeFirst(issuer.privateKey), ALGORITHM, false, [
          "sign",
        ])
      : keys.privateKey,
    signingAlgorithm: ALGORITHM,
    extensions: server ? [loopback] : [new x509.BasicConstraintsExtension(true, undefined, true)],
  });
  return {
    certificate: `${certificate.toString("pem")}\n`,
    privateKey: KeyObject.from(keys.privateKey).export({ type: "pkcs8", format: "pem" }).toString(),
  };
}
