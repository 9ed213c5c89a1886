import { styleText } from "node:util";
import { toMarkdown, toPlain, type Line } from "./line";

export interface Row {
  readonly line: Line;
  readonly details?: readonly Line[];
  /** When a pull-request comment is too long, the rows with the lowest risk are dropped first. */
  readonly risk: number;
}

export interface Section {
  readonly title: string;
  readonly rows: readonly Row[];
  /** Set for what few readers need. Markdown folds the section away, and text leaves it out. */
  readonly isAppendix?: boolean;
}

export interface Report {
  readonly title: string;
  readonly summary: string;
  /** Printed without escaping, so it must hold no text from an account or a configuration. */
  readonly verdict?: string;
  readonly sections: readonly Section[];
}

/** A little under GitHub's limit for a comment. */
export const MAX_COMMENT_LENGTH = 65_000;
/** Room for each section's heading and its note of what was left out. */
const SECTION_RESERVE = 200;
/** One row must not crowd out all others. */
const MAX_DETAILS_LENGTH = 20_000;

export function renderText({ summary, verdict, sections }: Report, hasColour: boolean): string {
  const bold = (text: string): string => (hasColour ? styleText("bold", text) : text);
  const blocks = sections
    .filter(({ rows, isAppendix }) => rows.length > 0 && !isAppendix)
    .map(({ title, rows }) =>
      [
        bold(title),
        ...rows.flatMap(({ line, details = [] }) => [
          `  ${toPlain(line)}`,
          ...details.map((it) => `      ${toPlain(it)}`),
        ]),
      ].join("\n"),
    );
  return [...blocks, bold([summary, verdict].filter(Boolean).join("\n"))].join("\n\n");
}

function markdownRow({ line, details = [] }: Row): string {
  let text = `- ${toMarkdown(line)}\n`;
  for (const [index, detail] of details.entries()) {
    if (text.length > MAX_DETAILS_LENGTH) return `${text}  - and ${details.length - index} more\n`;
    text += `  - ${toMarkdown(detail)}\n`;
  }
  return text;
}

export function renderMarkdown({ title, summary, verdict, sections }: Report): string {
  const head = `## ${title}\n\n${verdict ? `**${verdict}**\n\n` : ""}${summary}\n`;
  let room = MAX_COMMENT_LENGTH - head.length - sections.length * SECTION_RESERVE;
  const kept = new Map<Row, string>();
  for (const row of sections.flatMap(({ rows }) => rows).sort((left, right) => right.risk - left.risk)) {
    const text = markdownRow(row);
    if (text.length > room) continue;
    room -= text.length;
    kept.set(row, text);
  }
  const blocks = sections
    .filter(({ rows }) => rows.length > 0)
    .map(({ title: heading, rows, isAppendix }) => {
      const shown = rows.flatMap((row) => kept.get(row) ?? []);
      const cut = rows.length - shown.length;
      const note =
        cut > 0
          ? `- and ${cut} more, left out to fit a comment; \`--format ${isAppendix ? "json" : "text"}\` lists all\n`
          : "";
      const list = shown.join("") + note;
      return isAppendix
        ? `<details><summary>${heading}</summary>\n\n${list}\n</details>\n`
        : `### ${heading}\n\n${list}`;
    });
  return [head, ...blocks].join("\n").trimEnd();
}
