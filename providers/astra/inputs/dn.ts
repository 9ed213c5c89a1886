import { InputError, quote } from "./input-error";

type Pair = readonly [type: string, value: string];

/** One `type=value`, with the separator after it. The value is quoted, or runs to an unescaped `,` or `+`. */
const PAIR =
  /\s*([A-Za-z][\w-]*|\d+(?:\.\d+)*)\s*=(?:\s*"((?:\\[^]|[^"\\])*)"\s*|((?:\\[^]|[^,+\\])*))([,+]|$)/y;

function unescapeValue(value: string): string {
  return value.replace(/(?:\\[0-9a-f]{2})+|\\([^])/gi, (escape, character?: string) =>
    character === undefined ? Buffer.from(escape.replaceAll("\\", ""), "hex").toString() : character,
  );
}

/** The relative names of an RFC 4514 DN, each a list of pairs; `undefined` if it is not one. */
function parseDn(dn: string): Pair[][] | undefined {
  const names: Pair[][] = [[]];
  PAIR.lastIndex = 0;
  for (;;) {
    const match = PAIR.exec(dn);
    if (!match) return undefined;
    const [, type = "", quoted, plain = "", separator] = match;
    names.at(-1)?.push([type.toLowerCase(), unescapeValue(quoted ?? plain).trim()]);
    if (!separator) return names;
    if (separator === ",") names.push([]);
  }
}

/** Greek sigma has two lower-case forms. Going through upper case would also merge distinct letters. */
export const foldCase = (text: string): string => text.toLowerCase().replaceAll("ς", "σ").normalize();

export const sameIgnoringCase = (left: string, right: string): boolean => foldCase(left) === foldCase(right);

/** Equal for two spellings of one DN. */
export function dnKey(dn: string): string {
  const names = parseDn(dn)?.map((pairs) =>
    pairs.map(([type, value]) => `${type}=${foldCase(value).replace(/ +/g, " ")}`).sort(),
  );
  return names ? JSON.stringify(names) : foldCase(dn);
}

export const sameDn = (left: string, right: string): boolean => dnKey(left) === dnKey(right);

export const firstCommonName = (dn: string): string | undefined =>
  parseDn(dn)
    ?.flat()
    .find(([type, value]) => type === "cn" && value)?.[1];

export const isDn = (text: string): boolean => parseDn(text) !== undefined;

export function checkDn(dn: string): void {
  if (parseDn(dn)) return;
  throw new InputError(
    "Invalid distinguished name",
    `${quote(dn)} is not a DN. Write it like "CN=Engineering,OU=groups,DC=example,DC=com", with a backslash before any comma or plus sign inside a value.`,
  );
}
