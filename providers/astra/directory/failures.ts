// Names the cause of a failure to reach or search a directory, and its fix.
import { quote } from "../inputs/input-error";
import { oneLine } from "../text/escapes";

export class DirectoryError extends Error {
  constructor(
    readonly summary: string,
    message: string,
  ) {
    super(message);
  }
}

export interface Address {
  readonly host: string;
  readonly port: number;
  /** LDAPS, always verified. */
  readonly secure: boolean;
  /** The CAs to trust, in PEM. The default is Node's. */
  readonly ca?: string;
}

export const placeOf = ({ host, port }: Address): string =>
  `${host.includes(":") ? `[${host}]` : host}:${port}`;

const MAX_REASON_LENGTH = 300;

/** The server chooses this text. A cut could split a password that it echoed, and so slip it past redaction. */
function reasonOf({ message }: Error): string {
  const reason = oneLine(message);
  return reason.length > MAX_REASON_LENGTH ? `a message of ${reason.length} characters` : reason;
}

const resultCodeOf = (error: unknown): unknown => (error as { code?: unknown }).code;

/** By Node's code for the failure. The first match counts. */
const CONNECT_FAILURES: readonly [code: RegExp, summary: string, fix: string][] = [
  [
    /ENOTFOUND|EAI_AGAIN/,
    "Unknown directory host",
    "The name does not resolve from here. Check its spelling.",
  ],
  [
    /ECONNREFUSED/,
    "The directory refused the connection",
    "Nothing listens there. Check the host and the port.",
  ],
  [/ALTNAME/, "The directory's certificate is for another name", "Use a host that it names."],
  [/CERT_(HAS_EXPIRED|NOT_YET)/, "The directory's certificate is not valid now", "Renew it, or its CA."],
  [
    /CERT|UNABLE_TO_|INVALID_(CA|PURPOSE)/,
    "The directory's certificate is not trusted",
    "Give the CA that issued it.",
  ],
];

export function connectFailure(error: Error, address: Address): DirectoryError {
  const code = String(resultCodeOf(error));
  const failure = (summary: string, detail: string): DirectoryError =>
    new DirectoryError(summary, `${placeOf(address)}: ${detail} No password was sent.`);
  if (address.secure && /^(ERR_SSL|ECONNRESET|EPROTO)/.test(code))
    return failure(
      "The directory does not speak TLS there",
      "The handshake failed. LDAPS is usually on port 636.",
    );
  const [, summary = "The directory is unreachable", fix = "Check the host and the network."] =
    CONNECT_FAILURES.find(([pattern]) => pattern.test(code)) ?? [];
  return failure(summary, `${reasonOf(error)}. ${fix}`);
}

const WRONG_PASSWORD = "Wrong bind name or password";

/** Active Directory's reasons, by the `data` code in its message. */
const LOGIN_FAILURES: Record<string, [summary: string, fix: string]> = {
  "530": ["The bind account may not log in at this hour", "Lift its logon hours."],
  "531": ["The bind account may not log in from here", "Lift its workstation limit."],
  "532": ["The bind account's password has expired", "Set a new one."],
  "533": ["The bind account is disabled", "Enable it."],
  "701": ["The bind account has expired", "Extend it."],
  "773": ["The bind account must change its password", "Set a new one that needs no change."],
  "775": ["The bind account is locked", "Unlock it, and check the password before you try again."],
};

const NEEDS_TLS = [8, 13];
const INVALID_CREDENTIALS = 49;

export function bindFailure(error: Error, address: Address, bindDn: string): DirectoryError {
  const code = resultCodeOf(error);
  const place = placeOf(address);
  if (NEEDS_TLS.includes(code as number))
    return new DirectoryError(
      "The directory requires TLS",
      `${place} takes no password in the clear. Use LDAPS.`,
    );
  if (code !== INVALID_CREDENTIALS) {
    const hint = address.secure ? "" : " If that port is for LDAPS, change the secure mode.";
    return new DirectoryError("Could not bind to the directory", `${place}: ${reasonOf(error)}.${hint}`);
  }
  const [summary, fix] = LOGIN_FAILURES[/data ([0-9a-f]+)/.exec(error.message)?.[1] ?? ""] ?? [
    WRONG_PASSWORD,
    "Check both before you try again: repeated failures can lock the account.",
  ];
  return new DirectoryError(summary, `${place} turned down ${quote(bindDn)}, which was tried once. ${fix}`);
}

/** A referral, no such object, or a DN that the server cannot read. */
const meansAbsent = (error: unknown): boolean => [10, 32, 34].includes(resultCodeOf(error) as number);

export class NoSuchBase extends DirectoryError {}

export function searchFailure(error: Error, address: Address, base: string): DirectoryError {
  const place = placeOf(address);
  return meansAbsent(error)
    ? new NoSuchBase(
        "No such base DN",
        `${place} does not hold ${quote(base)}, or hides it from the bind account. Check its spelling. Referrals are not followed.`,
      )
    : new DirectoryError(
        "Could not search the directory",
        `${place}, under ${quote(base)}: ${reasonOf(error)}.`,
      );
}
