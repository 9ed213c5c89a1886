// State does not know what an imported credential holds, so a plan cannot see an edit of it, and sends none.
import { ifKnown, UNKNOWN } from "../../../plugin/values";
import { isAtHand, isImported, SEND_ADVICE, type Secret } from "../../core/secret";
import type { Context } from "../../core/session";
import { isPlaceholder } from "../../inputs/checks";
import type { ContentName, Contents } from "./key-store";

const NOUNS: Record<ContentName, string> = {
  ldap_bind: "bind account",
  kubeconfig: "kubeconfig",
  s3: "S3 key",
  generic: "secret",
};

const secretsIn = ({ ldap_bind: bind, kubeconfig, s3, generic }: Partial<Contents>): Secret[] =>
  [
    bind?.password,
    kubeconfig?.source,
    s3?.access_key,
    s3?.secret_key,
    ...Object.values(generic ?? {}),
  ].filter((it) => it !== undefined);

/** False for what an export wrote, until someone fills it in. */
function offersSecret(name: ContentName, configured: unknown): boolean {
  if (configured !== UNKNOWN && isImported(configured)) return false;
  const given = ifKnown({ [name]: configured }) as Partial<Contents> | undefined;
  const bindDn = given?.ldap_bind?.bind_dn;
  return !given || (bindDn !== undefined && !isPlaceholder(bindDn)) || secretsIn(given).some(isAtHand);
}

/** `configured` is the value in the code for the content `name`. */
export function warnOfUnsentSecret(
  credential: string,
  name: ContentName,
  configured: unknown,
  { session, warn }: Context,
): void {
  if (session.hasWritten || !offersSecret(name, configured)) return;
  warn(
    `The ${NOUNS[name]} of the credential ${credential} is not sent`,
    `The credential was imported, and Astra goes on using the ${NOUNS[name]} that it had then. An edit of yours does not reach Astra, so do not revoke the old one yet.\n\n${SEND_ADVICE}`,
  );
}
