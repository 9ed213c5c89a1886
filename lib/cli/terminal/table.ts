// Prints rows as a table in text, Markdown or CSV.
import { stringify } from "csv-stringify/sync";
import stringWidth from "string-width";
import { line, toMarkdown, toPlain, type Line } from "./line";
import type { Terminal } from "./terminal";

export type Column<Row> = readonly [title: string, cell: (row: Row) => Line];

export interface Table<Row> {
  readonly title: string;
  /** Printed without escaping, so it must hold no text from an account. */
  readonly summary: string;
  readonly columns: readonly Column<Row>[];
  readonly rows: readonly Row[];
}

export type TableFormat = "text" | "markdown" | "csv";

export const textCell = (value: string | null): Line => (value === null ? [] : line`${value}`);

const cellsOf = <Row>({ columns, rows }: Table<Row>, write: (cell: Line) => string): string[][] => [
  columns.map(([title]) => title),
  ...rows.map((row) => columns.map(([, cell]) => write(cell(row)))),
];

const withoutEmptyColumns = <Row>(table: Table<Row>): Table<Row> => ({
  ...table,
  columns: table.columns.filter(([, cell]) => table.rows.some((row) => toPlain(cell(row)) !== "")),
});

/** One long cell must not push every row wide. */
const MAX_COLUMN_WIDTH = 48;

function textRows(cells: readonly string[][]): string[] {
  const widths = (cells[0] ?? []).map((_, column) =>
    cells.reduce(
      (width, row) => Math.max(width, Math.min(stringWidth(row[column] ?? ""), MAX_COLUMN_WIDTH)),
      0,
    ),
  );
  return cells.map((row) =>
    row
      .map((cell, column) => cell + " ".repeat(Math.max(0, (widths[column] ?? 0) - stringWidth(cell))))
      .join("  ")
      .trimEnd(),
  );
}

/**
 * Escapes `|`, which ends a Markdown cell even inside a code span. Renderers differ on a `|` that follows a backslash.
 */
const markdownCell = (cell: Line): string =>
  toMarkdown(cell).replace(/(\\?)\|/g, (_, backslash: string) => (backslash ? "\\\\u007c" : "\\|"));

const markdownRows = ([titles = [], ...body]: readonly string[][]): string[] =>
  [titles, titles.map(() => "---"), ...body].map((row) => `| ${row.join(" | ")} |`);

/** CSV gets every column, and the other formats only the columns with content. */
export function renderTable<Row>(table: Table<Row>, format: TableFormat): string {
  const { title, summary, rows } = table;
  // Excel takes a file without a byte-order mark for its local code page.
  if (format === "csv")
    return stringify(cellsOf(table, toPlain), {
      bom: true,
      record_delimiter: "windows",
      quoted_string: true,
      escape_formulas: true,
    });
  const shown = withoutEmptyColumns(table);
  const lines =
    format === "text" ? textRows(cellsOf(shown, toPlain)) : markdownRows(cellsOf(shown, markdownCell));
  const body = rows.length > 0 ? [lines.join("\n")] : [];
  return `${(format === "text" ? [...body, summary] : [`## ${title}`, summary, ...body]).join("\n\n")}\n`;
}

/** The notes go to stderr, so that the table can be saved as it is. */
export function printTable<Row>(
  terminal: Terminal,
  table: Table<Row>,
  format: TableFormat,
  notes: readonly string[],
): void {
  for (const note of notes) terminal.progress(`Note: ${note}`);
  terminal.streams.stdout.write(renderTable(table, format));
}
