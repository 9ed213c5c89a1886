// Reads a file of people into rows, each with the line that it starts on. It checks the file's form, and no value.
import { parse } from "csv-parse/sync";
import { isMap, isNode, isScalar, isSeq, LineCounter, parseAllDocuments, type Pair } from "yaml";
import { quote } from "../../../providers/astra/inputs/input-error";
import { parseYaml } from "../../../providers/astra/inputs/yaml";
import { isMapping } from "../../../providers/astra/inputs/yaml-values";

export interface Cell {
  readonly key: string;
  readonly value: unknown;
  readonly line: number;
}

export interface Row {
  readonly line: number;
  /** A key that is repeated comes twice. */
  readonly cells: readonly Cell[];
}

export type Refuse = (line: number, problem: string) => never;

/** The same for "First name", "first_name" and "firstName". */
export const plainKey = (key: string): string => key.toLowerCase().replace(/[\s_-]/g, "");

const FORM = 'Write each person like "jo": { "email": "jo@example.com", "role": "viewer" }.';

/** JSON or YAML: a mapping from ids to people, or a list of people. */
export function rowsInTree(text: string, refuse: Refuse): Row[] {
  // This parser has the limits, and expands aliases. The library's own then gives the lines, and the keys that repeat.
  const values = parseYaml(text, "The file", { lastKeyWins: true, flags: [] });
  const lineCounter = new LineCounter();
  const root = [...parseAllDocuments(text, { schema: "failsafe", uniqueKeys: false, lineCounter })]
    .map(({ contents }) => contents)
    .find((it) => isMap(it) || isSeq(it));
  const lineOf = (node: unknown): number => lineCounter.linePos((isNode(node) && node.range?.[0]) || 0).line;
  const keyOf = ({ key }: Pair): string => (isScalar(key) ? String(key.value) : "");

  function rowOf(place: unknown, node: unknown, person: unknown, id?: string): Row {
    const line = lineOf(place);
    if (!isMapping(person))
      refuse(line, `${id === undefined ? "This entry" : quote(id)} is not a person. ${FORM}`);
    const written = (isMap(node) ? node.items : []).filter((pair) => Object.hasOwn(person, keyOf(pair)));
    const inherited = Object.keys(person).filter((key) => !written.some((pair) => keyOf(pair) === key));
    const cells = [
      ...(id === undefined ? [] : [{ key: "id", value: id, line }]),
      ...written.map((pair) => ({ key: keyOf(pair), value: person[keyOf(pair)], line: lineOf(pair.key) })),
      ...inherited.map((key) => ({ key, value: person[key], line })),
    ];
    return { line, cells };
  }

  if (isSeq(root) && Array.isArray(values))
    return root.items.map((node, index) => rowOf(node, node, values[index]));
  if (!isMap(root) || !isMapping(values))
    refuse(1, `The file lists no people. ${FORM} For nobody, write {}.`);
  const lines = new Map<string, number>();
  for (const pair of root.items) {
    const earlier = lines.get(keyOf(pair));
    if (earlier)
      refuse(
        lineOf(pair.key),
        `The id ${quote(keyOf(pair))} is on line ${earlier} too. Give each person an id of their own.`,
      );
    lines.set(keyOf(pair), lineOf(pair.key));
  }
  return root.items.map((pair) => rowOf(pair.key, pair.value, values[keyOf(pair)], keyOf(pair)));
}

const DELIMITERS = [",", ";", "\t", "|"];
const EMAIL_HEADING = /^e?mail(address)?$/;

/** The header is the first line that has a cell for the email. Spreadsheets may put a title or `sep=;` above it. */
function findHeader(lines: readonly string[], refuse: Refuse): { index: number; delimiter: string } {
  for (const [index, line] of lines.entries()) {
    const delimiter = DELIMITERS.find((it) =>
      line.split(it).some((cell) => EMAIL_HEADING.test(plainKey(cell.replaceAll('"', "")))),
    );
    if (delimiter) return { index, delimiter };
    if (line.split(/[,;\t|"]/).some((cell) => /^\S+@\S+$/.test(cell.trim()))) break;
  }
  refuse(
    1,
    "No header stands above the first person. Start with a line that names the columns, such as email,role.",
  );
}

export function rowsInCsv(text: string, refuse: Refuse): Row[] {
  const lines = text.split("\n");
  const { index, delimiter } = findHeader(lines, refuse);
  const records: { line: number; values: string[] }[] = [];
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
