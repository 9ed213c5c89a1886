// Reads the rows of a CSV file, as people and spreadsheets save it.
import { parse } from "csv-parse/sync";
import { quote } from "../input-error";
import { isEmailKey, isGroupKey, plainKey, resemblesEmailKey, type Refuse, type Row } from "./row";

const DELIMITERS = [",", ";", "\t", "|"];
const COMMENT_MARK = /^[\s"]*(#|\/\/)/;

interface Header {
  readonly index: number;
  readonly delimiter: string;
  /** The cell that it was recognised by. */
  readonly heading: string;
}

function headersWith(lines: readonly string[], fits: (cell: string) => boolean): Header[] {
  return lines.flatMap((line, index) =>
    DELIMITERS.flatMap((delimiter) => {
      const cells = line.split(delimiter).map((cell) => cell.replaceAll('"', "").trim());
      const heading = cells.find((cell) => fits(cell) && !/[,;\t|]/.test(cell));
      return heading ? { index, delimiter, heading } : [];
    }).slice(0, 1),
  );
}

/** Spreadsheets may put a title or `sep=;` above the header, and people a comment. */
function findHeader(lines: readonly string[], refuse: Refuse): Header {
  const isComment = (index: number): boolean => COMMENT_MARK.test(lines[index] ?? "");
  const firstPerson = lines.findIndex(
    (line, index) =>
      !isComment(index) && line.split(/[,;\t|"]/).some((cell) => /^\S+@\S+$/.test(cell.trim())),
  );
  const above = firstPerson < 0 ? lines : lines.slice(0, firstPerson + 1);
  function headerWith(fits: (cell: string) => boolean): Header | undefined {
    const found = headersWith(above, fits);
    // A header may itself start with "#", as the heading of a column of numbers.
    return found.find(({ index }) => !isComment(index)) ?? found.at(-1);
  }
  const header = headerWith(isEmailKey) ?? (firstPerson < 0 ? headerWith(isGroupKey) : undefined);
  if (header) return header;
  const near = headerWith(resemblesEmailKey);
  if (near && near.index !== firstPerson)
    refuse(
      near.index + 1,
      `No column is called "email". If ${quote(near.heading)} holds the login name, rename it to "email".`,
    );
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
function refuseComments(records: readonly Line[], isFirstColumnIgnored: boolean, refuse: Refuse): void {
  const firstCell = ({ values }: Line): string => values[0] ?? "";
  const numbering = isFirstColumnIgnored ? /^#(\S|\s+\d)/ : /^#\s*\d/;
  if (records.every((it) => numbering.test(firstCell(it)))) return;
  const marked = records.find((it) => COMMENT_MARK.test(firstCell(it)));
  if (marked)
    refuse(
      marked.line,
      `${quote(firstCell(marked))} looks like a comment, but CSV has none. Delete the line. If the mark is part of the value, put another column first.`,
    );
}

/** `ignored` holds the plain keys of the columns that are passed over. */
export function rowsInCsv(text: string, refuse: Refuse, ignored: ReadonlySet<string>): Row[] {
  const lines = text.split("\n");
  const { index, delimiter } = findHeader(lines, refuse);
  const records: Line[] = [];
  let line = index + 1;
  try {
    parse(lines.slice(index).join("\n"), {
      delimiter,
      trim: true,
      relax_column_count: true,
      relax_quotes: true,
      on_record(values: string[], context) {
        if (values.some(Boolean)) records.push({ line, values });
        line = index + context.lines + 1;
        return null;
      },
    });
  } catch {
    refuse(line, 'A quote is not closed, or has text after it. Inside a quoted cell, write " twice.');
  }
  const header = records.shift()?.values ?? [];
  refuseComments(records, ignored.has(plainKey(header[0] ?? "")), refuse);
  return records.map(({ line: start, values }) => {
    const stray = values.find((value, column) => value && !header[column]);
    if (stray)
      refuse(
        start,
        `${quote(stray)} is under no heading. Put a cell that holds a ${quote(delimiter)} in quotes.`,
      );
    // A row that ends early has empty cells, and not fewer columns.
    return {
      line: start,
      cells: header.flatMap((key, column) => (key ? { key, value: values[column] ?? "", line: start } : [])),
    };
  });
}
