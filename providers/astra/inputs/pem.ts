import { createPrivateKey, X509Certificate } from "node:crypto";
import { readInputFile, requireInputSize, tryDecodeText } from "./files";
import { InputError, quote, SecretInputError } from "./input-error";
import { certificatesInPkcs7, isPkcs7 } from "./pkcs7";
import { dayOf } from "../text/wording";

const PEM_BLOCK = /-----BEGIN ([A-Z0-9 #]{1,64})-----([A-Za-z0-9+/=\s]*)-----END \1-----/g;
const PATH_LIKE = /^([.~]*[\\/][\w .\\/-]{0,200}|[\w .:\\/-]{1,200}\.(pem|crt|cer|der|p7b))$/i;

/** What failed to parse may be a secret, so no error here may show it. */
function refuse(message: string): never {
  throw new SecretInputError("Invalid certificate", message);
}

function refuseKey(): never {
  refuse("The value holds a private key. Remove the key: Astra needs only the public certificate.");
}

function isPrivateKey(der: Buffer): boolean {
  return (["pkcs8", "pkcs1", "sec1"] as const).some((type) => {
    try {
      return Boolean(createPrivateKey({ key: der, format: "der", type }));
    } catch {
      return false;
    }
  });
}

/** Parses the first certificate of DER data, which may have more bytes after it. */
function firstIn(der: Buffer): X509Certificate {
  try {
    // The parser would search all that follows for PEM.
    const own = der[1] === 0x82 ? der.subarray(0, 4 + der.readUInt16BE(2)) : der;
    const certificate = new X509Certificate(own);
    if (!certificate.raw.equals(own.subarray(0, certificate.raw.length))) throw new Error("not DER");
    return certificate;
  } catch {
    if (isPrivateKey(der)) refuseKey();
    refuse(
      "The value is not an X.509 certificate in PEM, DER, base64 or PKCS #7. Convert a .pfx file with openssl first.",
    );
  }
}

function fromDer(der: Buffer): X509Certificate[] {
  if (isPkcs7(der)) {
    const inside = certificatesInPkcs7(der).map(firstIn);
    return inside.length > 0
      ? inside
      : refuse("The PKCS #7 file is cut off, or holds no certificate. Export it again.");
  }
  const certificates: X509Certificate[] = [];
  let rest = der;
  do {
    const certificate = firstIn(rest);
    certificates.push(certificate);
    rest = rest.subarray(certificate.raw.length);
  } while (rest.length > 0);
  return certificates;
}

/** Windows also calls a PKCS #7 block CERTIFICATE. */
const CERTIFICATE_LABEL = /^((X509 |TRUSTED )?CERTIFICATE|PKCS7|PKCS #7 SIGNED DATA|CMS)$/;

function fromPem(text: string, onOther: (label: string) => void): X509Certificate[] {
  const blocks = [...text.matchAll(PEM_BLOCK)];
  const markers = Math.max(text.split("-----BEGIN").length, text.split("-----END").length) - 1;
  if (blocks.length !== markers)
    refuse("A PEM block is cut off or damaged. Copy the certificate again, whole.");
  return blocks.flatMap(([, label = "", body = ""]) => {
    const der = Buffer.from(body, "base64");
    // OpenSSL's trust settings follow such a certificate.
    if (CERTIFICATE_LABEL.test(label)) return label.startsWith("TRUSTED") ? firstIn(der) : fromDer(der);
    onOther(label);
    return [];
  });
}

/** Text before a PEM header may be in any code page. */
const textIn = (bytes: Buffer): string | undefined =>
  tryDecodeText(bytes) ?? (bytes.includes("-----BEGIN") ? bytes.toString("latin1") : undefined);

/** Every certificate in PEM, or in base64 of a file. Nothing that looks like one is skipped. */
export function parseCertificates(text: string): X509Certificate[] {
  requireInputSize(text.length, "The certificate");
  if (text.includes("PRIVATE KEY")) refuseKey();
  const trimmed = text.trim();
  if (trimmed.includes("-----BEGIN"))
    return fromPem(trimmed, (label) => refuse(`The value holds a ${label} block. Give only certificates.`));
  if (PATH_LIKE.test(trimmed))
    refuse(`${quote(trimmed)} looks like a path. Give the content: pemFile in TypeScript, file() in HCL.`);
  const bytes = Buffer.from(trimmed, "base64");
  const inner = textIn(bytes);
  return inner ? parseCertificates(inner) : fromDer(bytes);
}

/** For certificates that are only trusted or passed on. As in curl and kubectl, keys and revocation lists may stand among them. */
export function certificatesInBundle(text: string): X509Certificate[] {
  const certificates = text.includes("-----BEGIN") ? fromPem(text, () => undefined) : parseCertificates(text);
  return certificates.length > 0 ? certificates : refuse("It holds no certificate. Give the CA's.");
}

export function readCertificateFile(
  path: string,
  what: string,
  parse = parseCertificates,
): X509Certificate[] {
  const bytes = readInputFile(path, what);
  try {
    const text = textIn(bytes);
    return text === undefined ? fromDer(bytes) : parse(text);
  } catch (error) {
    throw error instanceof InputError
      ? new InputError(error.summary, `${quote(path)}: ${error.message}`)
      : error;
  }
}

export const toPem = (certificates: readonly X509Certificate[]): string =>
  certificates.map((certificate) => certificate.toString()).join("");

export const subjectOf = (certificate: X509Certificate): string =>
  // Node gives no subject for a certificate that has only alternative names.
  (certificate.subject as string | undefined)?.replaceAll("\n", ", ") ?? "(no subject)";

export const isSelfSigned = (certificate: X509Certificate): boolean =>
  certificate.subject === certificate.issuer && certificate.verify(certificate.publicKey);

export function singleCertificate(text: string): X509Certificate {
  const certificates = parseCertificates(text);
  const [only, another] = certificates;
  if (only && !another) return only;
  throw new InputError(
    "Certificate chain",
    `The value holds ${certificates.length} certificates (${certificates.map(subjectOf).join("; ")}), and Astra stores one per object. Use Certificate.fromChain in TypeScript, or one astra_certificate for each in HCL.`,
  );
}

export function samePem(left: string, right: string): boolean {
  try {
    return toPem(parseCertificates(left)) === toPem(parseCertificates(right));
  } catch {
    return left === right;
  }
}

/** The subject, expiry and fingerprint. It does not throw, since Astra may hold a certificate that we cannot parse. */
export function summaryOf(pem: string): string {
  try {
    return parseCertificates(pem)
      .map((it) => `${subjectOf(it)}, expires ${dayOf(it.validTo)}, SHA-256 ${it.fingerprint256}`)
      .join("; ");
  } catch {
    return "(not a readable certificate)";
  }
}

/** What the construct id of a certificate from a chain ends in. */
export const idSuffixOf = ({ fingerprint256 }: X509Certificate): string =>
  fingerprint256.replaceAll(":", "").slice(0, 12).toLowerCase();
