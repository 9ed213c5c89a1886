// Reads the rows of a CSV file, as people and spreadsheets save it.
import { parse } from "csv-parse/sync";
import { quote } from "../input-error";
import type { Columns } from "./columns";
import { refuse, type Remark } from "./remarks";
import { isEmailKey, isGroupKey, likeliestLoginKey, type Row } from "./row";

const DELIMITERS = [",", ";", "\t", "|"];
const COMMENT_MARK = /^[\s"]*(#|\/\/)/;
/** Both are as many as a spreadsheet has. */
const MAX_LINES = 1_048_576;
const MAX_COLUMNS = 16_384;

interface Header {
  readonly index: number;
  readonly delimiter: string;
}

function headersWith(lines: readonly string[], fits: (cell: string) => boolean): Header[] {
  return lines.flatMap((line, index) =>
    (line ? DELIMITERS : [])
      .flatMap((delimiter) => {
        const cells = line.split(delimiter).map((cell) => cell.replaceAll('"', "").trim());
        return cells.some((cell) => fits(cell) && !/[,;\t|]/.test(cell)) ? { index, delimiter } : [];
      })
      .slice(0, 1),
  );
}

/** Spreadsheets may put a title or `sep=;` above the header, and people a comment. */
function findHeader(lines: readonly string[]): Header {
  const isComment = (index: number): boolean => COMMENT_MARK.test(lines[index] ?? "");
  const firstPerson = lines.findIndex(
    (line, index) =>
      !isComment(index) && line.split(/[,;\t|"]/).some((cell) => /^[^\s@]+@\S+$/.test(cell.trim())),
  );
  const above = firstPerson < 0 ? lines : lines.slice(0, firstPerson + 1);
  function headerWith(fits: (cell: string) => boolean): Header | undefined {
    const found = headersWith(above, fits);
    // A header may itself start with "#", as the heading of a column of numbers.
    return found.find(({ index }) => !isComment(index)) ?? found.at(-1);
  }
  const header = headerWith(isEmailKey) ?? (firstPerson < 0 ? headerWith(isGroupKey) : undefined);
  if (header) return header;
  const near = headerWith((cell) => likeliestLoginKey([cell]) !== undefined);
  if (near && near.index !== firstPerson) return near;
  refuse(
    1,
    "No header stands above the first person. Start with a line that names the columns, such as email,role.",
  );
}

interface Line {
  readonly line: number;
  readonly values: readonly string[];
}

/** Someone who is commented out would keep their access, with the mark as part of a name. */
function commentsAmong(records: readonly Line[], isFirstColumnIgnored: boolean): Remark[] {
  const firstCell = ({ values }: Line): string => values[0] ?? "";
  const numbering = isFirstColumnIgnored ? /^#(\S|\s+\d)/ : /^#\s*\d/;
  if (records.every((it) => numbering.test(firstCell(it)))) return [];
  return records
    .filter((it) => COMMENT_MARK.test(firstCell(it)))
    .map((it) => ({
      line: it.line,
      text: `${quote(firstCell(it))} looks like a comment, but CSV has none. Delete the line. If the mark is part of the value, put another column first.`,
    }));
}

function linesOf(text: string): string[] {
  const lines = text.replace(/\n$/, "").split("\n", MAX_LINES + 1);
  if (lines.length > MAX_LINES)
    refuse(MAX_LINES + 1, `The file is over the limit of ${MAX_LINES} lines. Delete the empty ones.`);
  const wide = lines.findIndex((it) => it.length > MAX_COLUMNS && it.split(/[,;\t|]/).length > MAX_COLUMNS);
  if (wide >= 0)
    refuse(wide + 1, `This line is over the limit of ${MAX_COLUMNS} columns. Delete the empty ones.`);
  // The parser is slow on each row whose width differs from the header's, but skips an empty line at once.
  return lines.map((it) => (/^[\s,;|]*$/.test(it) ? "" : it));
}

function recordsFrom(lines: readonly string[], { index, delimiter }: Header): Line[] {
  const records: Line[] = [];
  let read = index;
  function nextLine(): number {
    while (lines[read] === "") read++;
    return read + 1;
  }
  try {
    parse(lines.slice(index).join("\n"), {
      delimiter,
      trim: true,
      relax_column_count: true,
      relax_quotes: true,
      skip_empty_lines: true,
      on_record(values: string[], context) {
        if (values.some(Boolean)) records.push({ line: nextLine(), values });
        read = index + context.lines;
        return null;
      },
    });
  } catch {
    refuse(nextLine(), 'A quote is not closed, or has text after it. Inside a quoted cell, write " twice.');
  }
  return records;
}

/** A line that cannot be read is left out, and added to `faults`. */
export function rowsInCsv(text: string, columns: Columns, faults: Remark[]): Row[] {
  const lines = linesOf(text);
  const header = findHeader(lines);
  const [first, ...records] = recordsFrom(lines, header);
  // A header alone means nobody. A line that only resembles one, such as an export's error message, must not.
  if (!first || (records.length === 0 && first.values.some((it) => isEmailKey(it) || isGroupKey(it))))
    return [];
  const headings = first.values.flatMap((key, column) => (key ? { key, column, line: first.line } : []));
  const names = columns.fieldsOf(headings);
  const fields = headings.flatMap(({ column }, index) =>
    names[index] ? { name: names[index], column } : [],
  );
  const comments = new Map(
    commentsAmong(records, columns.isIgnored(first.values[0] ?? "")).map((it) => [it.line, it]),
  );

  function strayCellIn({ line, values }: Line): Remark | undefined {
    const stray = values.find((value, column) => value && !first?.values[column]);
    if (!stray) return undefined;
    return {
      line,
      text: `${quote(stray)} is under no heading. Put a cell that holds a ${quote(header.delimiter)} in quotes.`,
    };
  }

  return records.flatMap((record) => {
    const { line, values } = record;
    const fault = comments.get(line) ?? strayCellIn(record);
    if (fault) faults.push(fault);
    // A row that ends early has empty cells, and not fewer columns.
    const cells = fields.map(({ name, column }) => [name, { value: values[column] ?? "", line }] as const);
    return fault ? [] : { line, cells: new Map(cells) };
  });
}
