import { visible } from "../../../providers/astra/text/escapes";

/** Our own words, or text that came from an account or a configuration and must stay text. */
export type Part = string | { readonly literal: string };
export type Line = readonly Part[];

/** Builds a line. An interpolated string is outside text; a line is spliced in. */
export function line(words: TemplateStringsArray, ...values: (string | number | Line)[]): Line {
  return words.flatMap((word, index): Line => {
    const value = values[index];
    if (value === undefined) return [word];
    return [
      word,
      ...(typeof value === "object"
        ? value
        : [typeof value === "number" ? String(value) : { literal: value }]),
    ];
  });
}

/** Words of our own, to splice into a line. */
export const own = (words: string): Line => [words];

export const joinLines = (lines: readonly Line[], separator: string): Line =>
  lines.flatMap((it, index) => (index === 0 ? it : [separator, ...it]));

/** Inside a code span, `|`, `<` and `@` mean nothing, and nobody is mentioned. */
function codeSpan(text: string): string {
  const fence = "`".repeat(Math.max(0, ...(text.match(/`+/g) ?? []).map(({ length }) => length)) + 1);
  const padding = /^[` ]|[` ]$/.test(text) ? " " : "";
  return `${fence}${padding}${text}${padding}${fence}`;
}

const shown = (literal: string): string => visible(literal) || '""';

export const toPlain = (parts: Line): string =>
  parts.map((part) => (typeof part === "string" ? part : shown(part.literal))).join("");

export const toMarkdown = (parts: Line): string =>
  parts.map((part) => (typeof part === "string" ? part : codeSpan(shown(part.literal)))).join("");
