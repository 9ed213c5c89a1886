// Checks of single values that both the constructs and the provider apply.
import { isIP } from "node:net";
import { InputError, quote, SecretInputError } from "./input-error";

export const isUuid = (value: string): boolean => /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i.test(value);

export function checkId(value: string): void {
  if (isUuid(value)) return;
  throw new InputError(
    "Invalid id",
    `${quote(value)} is not an Astra id (a UUID). Refer to the id of a resource, or look one up with a data source.`,
  );
}

/** Line ends, other controls, and what copying from a page or a chat brings along. Joiners are part of some scripts. */
export const HIDDEN = /(?![\u200c\u200d])[\p{Cc}\p{Zl}\p{Zp}\p{DI}]/u;

export const TRIM_ADVICE = "At an end, trimspace() in HCL or trim() in TypeScript removes a line end";

/** For a value that is one word. It may be a secret in the wrong place, so the caller says what to show. */
export function checkOneWord(value: string, shown = quote(value)): void {
  if (!/\s/.test(value) && !HIDDEN.test(value)) return;
  throw new InputError(
    "Invalid value",
    `${shown} holds a space or a character that cannot be seen. Remove it.`,
  );
}

export function checkBindName(name: string): void {
  if (name.trim() === name && !HIDDEN.test(name)) return;
  throw new InputError(
    "Invalid bind name",
    `${quote(name)} has a space at an end, or a character that cannot be seen. Remove it.`,
  );
}

export function checkLength(min: number, max: number): (value: string) => void {
  return (value) => {
    const { length } = value.length > 2 * max ? value : Array.from(value);
    if (length >= min && length <= max) return;
    throw new InputError(
      "Invalid length",
      `${quote(value)} has ${length} characters. Astra takes ${min} to ${max}.`,
    );
  };
}

export function checkWholeNumber(min: number, max: number): (value: number) => void {
  return (value) => {
    if (Number.isInteger(value) && value >= min && value <= max) return;
    throw new InputError(
      "Invalid number",
      `${value} is not allowed. Use a whole number from ${min} to ${max}.`,
    );
  };
}

/** A name that fails this is often the secret itself, so it is not shown. */
export function checkVariableName(name: unknown): void {
  if (typeof name === "string" && /^[A-Za-z_]\w*$/.test(name)) return;
  throw new SecretInputError(
    "Invalid variable name",
    'A secret takes the name of an environment variable, such as "LDAP_PASSWORD", and not its value.',
  );
}

const MAX_HOST_LENGTH = 253;

export function checkLdapHost(host: string): void {
  checkLength(0, MAX_HOST_LENGTH)(host);
  if (host === "" || isIP(host) || /^[\p{L}\d_][\p{L}\d_.-]*$/u.test(host)) return;
  const [, scheme, name, port] = /^\s*(?:(ldaps?):\/\/)?([\w.-]+)(?::(\d+))?\/?\s*$/i.exec(host) ?? [];
  const rest = [scheme && `the secure mode to "${scheme.toUpperCase()}"`, port && `the port to ${port}`];
  const fix = name
    ? [`Set the host to ${quote(name)}`, ...rest.filter(Boolean)].join(", ")
    : 'Write it like "ad.example.com"';
  throw new InputError("Invalid LDAP host", `${quote(host)} is not a bare host name or IP address. ${fix}.`);
}

export function checkLdapEnabled(host: unknown, enabled: unknown): void {
  if (host !== "" || enabled !== true) return;
  throw new InputError(
    "LDAP is enabled without a host",
    'The connection host is "" while enabled is true. Give a host, or set enabled to false to ask for a reset.',
  );
}

const RESERVED_LABEL_PREFIXES = ["astra.netapp.io/labels/", "cdktf-astra-control/"];

/** Astra's labels and this provider's own are hidden from users and preserved. */
export const isReservedLabel = (name: string): boolean =>
  RESERVED_LABEL_PREFIXES.some((prefix) => name.startsWith(prefix));

export function checkLabels(labels: Readonly<Record<string, string>>): void {
  const name = Object.keys(labels).find((candidate) => candidate === "" || isReservedLabel(candidate));
  if (name === undefined) return;
  throw new InputError(
    "Invalid label",
    `The label name ${quote(name)} is empty or reserved. Choose one outside ${RESERVED_LABEL_PREFIXES.join(" and ")}.`,
  );
}

/** Starts the values that an export cannot know. */
export const PLACEHOLDER_PREFIX = "REPLACE_WITH_";

export const isPlaceholder = (value: string): boolean => value.startsWith(PLACEHOLDER_PREFIX);

/** Sending a placeholder would break a working credential, or count as a failed login. `place` is such as "a credential". */
export function requireNoPlaceholder(value: string, place: string): void {
  if (!isPlaceholder(value)) return;
  throw new InputError(
    `Placeholder in ${place}`,
    `${value} is a placeholder from an export. Put the real value in its place.`,
  );
}
