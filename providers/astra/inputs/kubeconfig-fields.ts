// Reads and checks the fields of one cluster or user in a kubeconfig. No error shows a value that may be secret.
import { createPrivateKey, X509Certificate, type KeyObject } from "node:crypto";
import { dirname, isAbsolute } from "node:path";
import { locateFile, readInputFile, readTextFile, tryDecodeText } from "./files";
import { InputError, quote } from "./input-error";
import { certificatesInBundle } from "./pem";
import { isAddress, withoutSecrets } from "./servers";
import type { Mapping } from "./yaml-values";

export const FLAGS = ["insecure-skip-tls-verify", "disable-compression"];

const PEM_FILE_FIELDS = ["certificate-authority", "client-certificate", "client-key"];
const SCHEMES: Record<string, string[]> = {
  server: ["https", "http"],
  "proxy-url": ["http", "https", "socks5"],
};
const EXPORT_ADVICE = 'Export it with "kubectl config view --raw --flatten --minify".';

export function refuse(message: string): never {
  throw new InputError("Invalid kubeconfig", message);
}

function requireFilledIn(field: string, text: string): void {
  if (/^(REDACTED|DATA\+OMITTED)$/.test(text))
    refuse(`The kubeconfig's ${field} is redacted. ${EXPORT_ADVICE}`);
  if (field !== "password" && /^(<[^<>]*>|\$\{[^{}]*\}|\{\{[^{}]*\}\})$/.test(text))
    refuse(`The kubeconfig's ${field} is a placeholder. Put the real value there.`);
}

function fromBase64(field: string, text: string): Buffer {
  const compact = text.replace(/\s/g, "");
  requireFilledIn(field, compact);
  if (text.includes("-----BEGIN"))
    refuse(`The kubeconfig's ${field} is PEM, where base64 of that PEM belongs. Encode it.`);
  if (compact.length % 4 !== 0 || !/^[A-Za-z0-9+/]*={0,2}$/.test(compact))
    refuse(`The kubeconfig's ${field} is not whole base64. Copy it again, or: ${EXPORT_ADVICE}`);
  return Buffer.from(compact, "base64");
}

function privateKeyIn(pem: string): KeyObject | undefined {
  try {
    return createPrivateKey({ key: pem, passphrase: "" });
  } catch {
    return undefined;
  }
}

/** As base64 of plain text, which is all that Go's PEM reader takes. */
function checkedPem(field: string, text: string | undefined): string {
  const isKey = field.startsWith("client-key");
  let sound;
  try {
    sound = text?.includes("-----BEGIN") && (isKey ? privateKeyIn(text) : certificatesInBundle(text));
  } catch {
    sound = false;
  }
  if (!sound || !text)
    refuse(
      `The kubeconfig's ${field} holds no whole ${isKey ? "unencrypted private key" : "certificate"} in PEM. ${EXPORT_ADVICE}`,
    );
  return Buffer.from(text).toString("base64");
}

function readData(field: string, value: unknown): string {
  // A YAML library writes bytes as !!binary, and those may be the PEM or its base64.
  const isPem = Buffer.isBuffer(value) && tryDecodeText(value)?.includes("-----BEGIN");
  return checkedPem(field, tryDecodeText(isPem ? value : fromBase64(field, textOf(field, value))));
}

function textOf(field: string, value: unknown): string {
  if (typeof value === "string" || Buffer.isBuffer(value)) return value.toString();
  refuse(`The kubeconfig's ${field} must be text. Check its indentation, or put it in quotes.`);
}

function readPlain(field: string, value: unknown): unknown {
  if (FLAGS.includes(field) && typeof value !== "boolean")
    refuse(`The kubeconfig's ${field} must be true or false, without quotes.`);
  const schemes = SCHEMES[field];
  if (!schemes && !["token", "username", "password"].includes(field))
    return Buffer.isBuffer(value) ? value.toString() : value;
  const text = field === "password" ? textOf(field, value) : textOf(field, value).trim();
  requireFilledIn(field, text);
  if (schemes && !isAddress(text, schemes))
    refuse(
      `The kubeconfig's ${field} ${quote(withoutSecrets(text))} is not an address. Write it like "${schemes[0] ?? ""}://host:6443".`,
    );
  if (field === "token" && /\s/.test(text))
    refuse("The kubeconfig's token has a space or line end inside. Copy it again as one line.");
  return text;
}

/** Sorted, and with every file that they refer to inlined. */
export function readFields(fields: Mapping, kubeconfigPath: string | undefined): Mapping {
  const locate = (field: string): string => {
    const path = textOf(field, fields[field]);
    if (isAbsolute(path)) return path;
    if (kubeconfigPath) return locateFile(path, dirname(locateFile(kubeconfigPath)));
    refuse(
      `The kubeconfig's ${field} is the relative path ${quote(path)}, but the kubeconfig is not a file. Give it as a file, or run "kubectl config view --flatten --minify".`,
    );
  };
  const entries = Object.entries(fields).flatMap(([field, value]): [string, unknown][] => {
    const what = `the kubeconfig's ${field}`;
    // As in kubectl, tokenFile wins over token, and data over a file.
    if (
      (field === "token" && fields.tokenFile) ||
      (PEM_FILE_FIELDS.includes(field) && fields[`${field}-data`])
    )
      return [];
    if (field === "tokenFile") return [["token", readPlain("token", readTextFile(locate(field), what))]];
    if (PEM_FILE_FIELDS.includes(field))
      return [
        [
          `${field}-data`,
          checkedPem(field, tryDecodeText(readInputFile(locate(field), what))?.replace(/\r\n?/g, "\n")),
        ],
      ];
    return [
      [
        field,
        PEM_FILE_FIELDS.includes(field.replace(/-data$/, ""))
          ? readData(field, value)
          : readPlain(field, value),
      ],
    ];
  });
  return Object.fromEntries(entries.sort(([left], [right]) => (left < right ? -1 : 1)));
}

export function requireMatchingKey(user: Mapping): void {
  const [certificate, key] = [user["client-certificate-data"], user["client-key-data"]].map((it) =>
    typeof it === "string" ? Buffer.from(it, "base64").toString() : undefined,
  );
  const privateKey = key && privateKeyIn(key);
  if (!certificate || (privateKey && new X509Certificate(certificate).checkPrivateKey(privateKey))) return;
  refuse(
    `The kubeconfig's client-key is missing, or is not that of its client-certificate. ${EXPORT_ADVICE}`,
  );
}
