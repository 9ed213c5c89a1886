export const unicodeEscape = (character: string): string =>
  `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;

const SHORT_ESCAPES: Record<string, string> = {
  "\n": "\\n",
  "\r": "\\r",
  "\t": "\\t",
  '"': '\\"',
  "\\": "\\\\",
};

/** What goes between the quotes of an HCL string. */
export function escapeHcl(literal: string): string {
  return literal.replace(
    /["\\\p{Cc}\p{Bidi_Control}\u2028\u2029]|[$%](?=\{|$)/gu,
    (it) => SHORT_ESCAPES[it] ?? unicodeEscape(it),
  );
}

/** Shows the characters that could start a new line, drive a terminal or reorder text. */
export const visible = (text: string): string =>
  text.replace(/[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu, (it) => (it === "\n" ? "\\n" : unicodeEscape(it)));

export const shellWord = (value: string): string =>
  /^[\w+/=:.-]+$/.test(value) ? value : `'${value.replaceAll("'", "'\\''")}'`;

/** For text that a server chose, which must not start a line of its own or drive a terminal. */
export const oneLine = (text: string): string => text.replace(/[\s\p{Cc}]+/gu, " ").trim();
