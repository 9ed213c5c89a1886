import { createPrivateKey, X509Certificate } from "node:crypto";
import { readInputFile, requireInputSize, tryDecodeText } from "./files";
import { InputError, quote, SecretInputError } from "./input-error";

const PEM_BLOCK = /-----BEGIN ([A-Z0-9 ]+)-----([A-Za-z0-9+/=\s]*)-----END \1-----/g;
const PATH_LIKE = /^([.~]*[\\/][\w .\\/-]{0,200}|[\w .:\\/-]{1,200}\.(pem|crt|cer|der))$/i;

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

/** DER certificates may follow one another, and the parser reads only the first. */
function fromDer(der: Buffer): X509Certificate[] {
  const certificates: X509Certificate[] = [];
  let rest = der;
  do {
    try {
      const certificate = new X509Certificate(rest);
      if (!certificate.raw.equals(rest.subarray(0, certificate.raw.length))) throw new Error("not DER");
      certificates.push(certificate);
      rest = rest.subarray(certificate.raw.length);
    } catch {
      if (isPrivateKey(rest)) refuseKey();
      refuse(
        "The value is not an X.509 certificate in PEM, DER or base64. Convert a .p7b or .pfx file with openssl first.",
      );
    }
  } while (rest.length > 0);
  return certificates;
}

/** Every certificate in PEM or bare base64 text. Nothing that looks like one is skipped. */
export function parseCertificates(text: string): X509Certificate[] {
  requireInputSize(text.length, "The certificate");
  if (text.includes("PRIVATE KEY")) refuseKey();
  const trimmed = text.trim();
  if (!trimmed.includes("-----BEGIN")) {
    if (PATH_LIKE.test(trimmed)) {
      refuse(`${quote(trimmed)} looks like a path. Give the content: pemFile in TypeScript, file() in HCL.`);
    }
    const bytes = Buffer.from(trimmed, "base64");
    return bytes.includes("-----BEGIN") ? parseCertificates(bytes.toString()) : fromDer(bytes);
  }
  const blocks = [...trimmed.matchAll(PEM_BLOCK)];
  const markers = Math.max(trimmed.split("-----BEGIN").length, trimmed.split("-----END").length) - 1;
  if (blocks.length !== markers)
    refuse("A PEM block is cut off or damaged. Copy the certificate again, whole.");
  return blocks.flatMap(([, label = "", body = ""]) => {
    if (!/^(X509 )?CERTIFICATE$/.test(label))
      refuse(`The value holds a ${label} block. Give only certificates.`);
    return fromDer(Buffer.from(body, "base64"));
  });
}

export function readCertificateFile(path: string, what: string): X509Certificate[] {
  const bytes = readInputFile(path, what);
  try {
    // Text before a PEM header may be in any code page.
    const text =
      tryDecodeText(bytes) ?? (bytes.includes("-----BEGIN") ? bytes.toString("latin1") : undefined);
    return text === undefined ? fromDer(bytes) : parseCertificates(text);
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

/** What people compare certificates by. Astra may hold one that we cannot read. */
export function summaryOf(pem: string): string {
  try {
    return parseCertificates(pem)
      .map(
        (it) =>
          `${subjectOf(it)}, expires ${new Date(it.validTo).toISOString().slice(0, 10)}, SHA-256 ${it.fingerprint256}`,
      )
      .join("; ");
  } catch {
    return "(not a readable certificate)";
  }
}
