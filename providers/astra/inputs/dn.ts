// Distinguished names, by RFC 4514 as Active Directory takes it: also with quotes, and spaces around separators.
import { isUtf8 } from "node:buffer";
import { HIDDEN, TRIM_ADVICE } from "./checks";
import { InputError, quote } from "./input-error";

type Pair = readonly [type: string, value: string];

/** Astra's own limit. */
export const MAX_DN_LENGTH = 2048;

/** One `type=value`, with the separator after it. The value is quoted, or runs to an unescaped `,` or `+`. */
const PAIR =
  / *([A-Za-z][A-Za-z\d-]*|\d+(?:\.\d+)+) *= *(?! )(?:"((?:\\[^]|[^"\\])*)" *|((?:\\[^]|[^,+\\])*))([,+]|$)/y;
const ESCAPE = /(?:\\[0-9a-f]{2})+|\\([^])/gi;
const ESCAPABLE = ' "#+,;<=>\\';

const bytesOf = (escapes: string): Buffer => Buffer.from(escapes.replaceAll("\\", ""), "hex");

function flawIn(written: string, isQuoted: boolean): string | undefined {
  for (const [escape, character] of written.matchAll(ESCAPE)) {
    if (character === undefined ? !isUtf8(bytesOf(escape)) : !ESCAPABLE.includes(character))
      return `${escape} is not an escape`;
  }
  if (written === "") return "a value is empty";
  const bare = isQuoted ? "x" : written.replace(ESCAPE, "x");
  if (bare.includes(";")) return 'commas separate its parts, and a ";" inside a value needs a backslash';
  const special = /^#|["<>]/.exec(bare)?.[0];
  if (special) return `the ${special} needs a backslash before it`;
  return bare.trim() === bare ? undefined : "a value starts or ends with an unusual space";
}

/** Drops the spaces at the end, but for an escaped one. */
const withoutPadding = (written: string): string =>
  written.replace(/\\[^]|(?<! ) +$|(?<=\\ ) +$/g, (it) => (it.startsWith("\\") ? it : ""));

/** The relative names, each a list of pairs, or else why it is no DN. */
function readDn(dn: string): Pair[][] | string {
  if (dn.length > MAX_DN_LENGTH) return `it is over Astra's limit of ${MAX_DN_LENGTH} characters`;
  if (HIDDEN.test(dn)) return `it holds a line end or another character that cannot be seen. ${TRIM_ADVICE}`;
  const names: Pair[][] = [[]];
  PAIR.lastIndex = 0;
  for (;;) {
    const match = PAIR.exec(dn);
    if (!match) return "each part must be TYPE=VALUE";
    const [, type = "", quoted, plain = "", separator] = match;
    const written = quoted ?? withoutPadding(plain);
    const flaw = flawIn(written, quoted !== undefined);
    if (flaw) return flaw;
    const value = written.replace(
      ESCAPE,
      (escape, character?: string) => character ?? bytesOf(escape).toString(),
    );
    names.at(-1)?.push([type.toLowerCase(), value]);
    if (!separator) return names;
    if (separator === ",") names.push([]);
  }
}

function parseDn(dn: string): Pair[][] | undefined {
  const read = readDn(dn);
  return typeof read === "string" ? undefined : read;
}

/** Greek sigma has two lower-case forms. Going through upper case would also merge distinct letters. */
export const foldCase = (text: string): string => text.toLowerCase().replaceAll("ς", "σ").normalize();

export const sameIgnoringCase = (left: string, right: string): boolean => foldCase(left) === foldCase(right);

/** Equal for two spellings of one DN. What is malformed equals only itself, so that correcting it is a change. */
export function dnKey(dn: string): string {
  const names = parseDn(dn)?.map((pairs) =>
    pairs.map(([type, value]) => `${type}=${foldCase(value).replace(/(?<=[^ ]) +(?=[^ ])/g, " ")}`).sort(),
  );
  return names ? JSON.stringify(names) : foldCase(dn);
}

export const sameDn = (left: string, right: string): boolean => dnKey(left) === dnKey(right);

/** For a search, which also finds a DN that was stored or given with a line end. */
export const findsDn = (left: string, right: string): boolean =>
  sameDn(left, right) || ((HIDDEN.test(left) || HIDDEN.test(right)) && sameDn(left.trim(), right.trim()));

export const dnTraits = { check: checkDnShape, checkSent: checkDn, equals: sameDn };

export const firstCommonName = (dn: string): string | undefined =>
  parseDn(dn)
    ?.flat()
    .find(([type, value]) => type === "cn" && value)?.[1];

export const isDn = (text: string): boolean => parseDn(text) !== undefined;

export function checkDn(dn: string): void {
  const flaw = readDn(dn);
  if (typeof flaw !== "string") return;
  throw new InputError(
    "Invalid distinguished name",
    `${quote(dn)} is not a DN: ${flaw}. Write it like "CN=Engineering,OU=groups,DC=example,DC=com", with a backslash before any comma or plus sign inside a value.`,
  );
}

/** Refuses only what Astra cannot hold, so that a flawed DN which it does hold can be imported. */
export function checkDnShape(dn: string): void {
  if (dn.length > MAX_DN_LENGTH || !dn.includes("=")) checkDn(dn);
}
