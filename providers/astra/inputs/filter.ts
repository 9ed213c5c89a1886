// Reads RFC 4515 search filters, and the looser forms that Active Directory's tools take.
import type * as Ldap from "ldapts";
import { TRIM_ADVICE } from "./checks";
import { InputError, quote } from "./input-error";

export const MAX_FILTER_LENGTH = 16_384;
export const MAX_FILTER_DEPTH = 64;

// eslint-disable-next-line @typescript-eslint/no-require-imports -- few runs need it, and synth cannot await
const library = (): typeof Ldap => require("ldapts") as typeof Ldap;

/** The library reads neither the dots of a numeric attribute nor the semicolon before an option. */
const STAND_INS: Record<string, string> = { ".": "_dot_", ";": "_option_" };

function refuse(text: string, reason: string): never {
  throw new InputError(
    "Invalid LDAP filter",
    `${quote(text)} is not an LDAP filter: ${reason}. Write it like "(&(objectClass=user)(mail=*))".`,
  );
}

/** The library overlooks a missing last parenthesis, and recurses without a limit. */
function requireBalance(text: string): void {
  let depth = 0;
  for (const [parenthesis] of text.matchAll(/[()]/g)) {
    depth += parenthesis === "(" ? 1 : -1;
    if (depth < 0) refuse(text, 'a ")" closes nothing');
    if (depth > MAX_FILTER_DEPTH) refuse(text, `it nests deeper than the limit of ${MAX_FILTER_DEPTH}`);
  }
  if (depth > 0) refuse(text, 'a "(" is never closed');
}

/** Drops spaces between the parts, and gives each part exactly one pair of parentheses. */
function standardForm(text: string): string {
  const tokens = (text.includes("(") ? text : `(${text})`)
    .split(/([()])/)
    .map((token) => (/^[&|!]$/.test(token.trim()) ? token.trim() : token))
    .filter((token) => token.trim() !== "");
  const redundant: boolean[] = [];
  return tokens
    .map((token, index) => {
      if (token === "(") redundant.push(tokens[index + 1] === "(");
      if (token === "(") return redundant.at(-1) ? "" : token;
      if (token === ")") return redundant.pop() ? "" : token;
      const item = token.replace(/^!?[\w.;-]+/, (name) => name.replace(/[.;]/g, (it) => STAND_INS[it] ?? it));
      return /^!./.test(item) ? `!(${item.slice(1)})` : item;
    })
    .join("");
}

/** The library makes one character of each escaped byte, so it is given bytes throughout and they are joined here. */
function restoreText(filter: unknown): void {
  const parts = filter as Record<string, unknown>;
  const bytes = (value: unknown): Buffer => Buffer.from(value as string, "latin1");
  for (const inner of [parts.filters ?? parts.filter ?? []].flat()) restoreText(inner);
  for (const name of ["attribute", "matchType"])
    if (typeof parts[name] === "string")
      parts[name] = Object.entries(STAND_INS).reduce((it, [was, is]) => it.replaceAll(is, was), parts[name]);
  for (const name of ["value", "initial", "final"]) {
    if (typeof parts[name] !== "string") continue;
    parts[name] =
      filter instanceof library().EqualityFilter ? bytes(parts[name]) : bytes(parts[name]).toString();
  }
  if (Array.isArray(parts.any)) parts.any = parts.any.map((it) => bytes(it).toString());
}

export function parseFilter(text: string): Ldap.Filter {
  if (text.length > MAX_FILTER_LENGTH)
    refuse(text, `it is over the limit of ${MAX_FILTER_LENGTH} characters`);
  if (/\p{Cc}/u.test(text)) refuse(text, `it holds a line end or other control character. ${TRIM_ADVICE}`);
  requireBalance(text);
  if (/\\(?![0-9a-f]{2})/i.test(text))
    refuse(text, "a backslash needs two hex digits, such as \\5c for itself and \\28 for a parenthesis");
  try {
    const filter = library().FilterParser.parseString(Buffer.from(standardForm(text)).toString("latin1"));
    restoreText(filter);
    return filter;
  } catch {
    refuse(text, "each part must be (ATTRIBUTE=VALUE), and several need (&…) or (|…) around them");
  }
}

/** An empty one is no filter. The commonest form needs no library, so that most runs do not load it. */
export function checkFilter(text: string): void {
  if (!/^(\([a-z]{1,64}=\w{1,64}\))?$/i.test(text)) parseFilter(text);
}
