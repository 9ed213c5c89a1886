// The four kinds of secret content that a credential can hold, and how each becomes Astra's keyStore.
import { createHash } from "node:crypto";
import { conceal } from "../../../plugin/log";
import { inferred, map, object, optional, required, string, type Values } from "../../../plugin/schema";
import { mapFields } from "../../../plugin/values";
import { base64 } from "../../core/attributes";
import { checkSecret, readPassword, readSecret, secret, type Secret } from "../../core/secret";
import { checkBindName, checkLength, HIDDEN, requireNoPlaceholder } from "../../inputs/checks";
import { InputError } from "../../inputs/input-error";

const isSecret = { check: checkSecret };
const importable = { mayBeBlank: true };

function checkGeneric(entries: Record<string, Secret>): void {
  Object.values(entries).forEach(checkSecret);
}

export const contents = {
  ldap_bind: inferred(
    object({
      bind_dn: required(string, "A DN or `user@domain`.", { check: checkLength(1, 2048) }),
      password: required(secret, "The bind password.", isSecret),
    }),
    "The account that Astra searches the directory with.",
    importable,
  ),
  kubeconfig: inferred(
    object({
      source: required(secret, "The kubeconfig, in YAML or JSON.", isSecret),
      context: optional(string, "The context to upload. The default is the current one."),
    }),
    "Access to a Kubernetes cluster. An edit of the source is sent at the next apply, even under `ignore_changes`.",
    importable,
  ),
  s3: inferred(
    object({
      access_key: required(secret, "The access key id.", isSecret),
      secret_key: required(secret, "The secret access key.", isSecret),
    }),
    "Access to an S3 bucket.",
    importable,
  ),
  generic: inferred(map(secret), "Any other keys. A cloud account's JSON goes under the key `base64`.", {
    ...importable,
    check: checkGeneric,
  }),
};

export type Contents = Values<typeof contents>;
export type ContentName = keyof Contents;

export const KEY_TYPES: Record<ContentName, string> = {
  ldap_bind: "generic",
  kubeconfig: "kubeconfig",
  s3: "s3",
  generic: "generic",
};

export const CONTENT_NAMES = Object.keys(KEY_TYPES) as ContentName[];

export interface KubeconfigFacts {
  readonly server: string;
  /** What Astra calls the cluster, unless it is given a name. */
  readonly clusterName: string;
  /**
   * A hash of the content, which goes into state. Only a kubeconfig has one, because the hash of a password could be
   * cracked.
   */
  readonly fingerprint: string;
  /** When its client certificate or token expires, in ISO 8601. */
  readonly expiresAt: string | null;
}

export interface KeyStore {
  readonly keyStore: Record<string, string>;
  readonly kubeconfig?: KubeconfigFacts;
}

async function readKubeconfig({ source, context }: NonNullable<Contents["kubeconfig"]>): Promise<KeyStore> {
  // The YAML parser is loaded only by the runs that need it.
  const { prepareKubeconfig } = await import("../../inputs/kubeconfig");
  const text = readSecret(source, "the kubeconfig");
  const { json, secrets, server, clusterName, expiresAt } = prepareKubeconfig({
    text,
    path: source.file ?? undefined,
    context,
  });
  [json, ...secrets].forEach(conceal);
  const fingerprint = createHash("sha256").update(json).digest("hex");
  return { keyStore: { base64: base64(json) }, kubeconfig: { server, clusterName, fingerprint, expiresAt } };
}

/** Trims the key, since spaces around an S3 key can only come from copying it. */
function readS3Key(source: Secret, what: string): string {
  const key = readSecret(source, what).trim();
  conceal(key);
  if (key !== "" && !HIDDEN.test(key)) return key;
  throw new InputError(
    "Invalid S3 key",
    `The value of ${what} is blank, or has a line end or hidden character inside. Copy it again.`,
  );
}

function readEntries({ ldap_bind: bind, s3, generic }: Partial<Contents>): Record<string, string> {
  if (bind) {
    checkBindName(bind.bind_dn);
    return { bindDn: bind.bind_dn, password: readPassword(bind.password, "the bind password") };
  }
  if (s3) {
    return {
      accessKey: readS3Key(s3.access_key, "the access key"),
      accessSecret: readS3Key(s3.secret_key, "the secret key"),
    };
  }
  return mapFields(generic ?? {}, (entry, key) => readSecret(entry, `the key ${JSON.stringify(key)}`));
}

export async function readKeyStore(values: Partial<Contents>): Promise<KeyStore> {
  for (const value of [values.ldap_bind?.bind_dn ?? "", ...Object.keys(values.generic ?? {})])
    requireNoPlaceholder(value, "a credential");
  return values.kubeconfig
    ? readKubeconfig(values.kubeconfig)
    : { keyStore: mapFields(readEntries(values), base64) };
}
