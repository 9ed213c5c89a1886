// Reads the rows of a JSON or YAML file: a mapping from ids to people, or a list of people.
import { isMap, isNode, isScalar, isSeq, type Pair } from "yaml";
import { quote } from "../input-error";
import { parseYamlDocument } from "../yaml";
import { isMapping } from "../yaml-values";
import type { Columns } from "./columns";
import { refuse, unlessRefused, type Remark } from "./remarks";
import { isEmailKey, isGroupKey, type Cell, type Key, type Row } from "./row";

const FORM = 'Write each person like "jo": { "email": "jo@example.com", "role": "viewer" }.';

const namesSomeone = (value: unknown): boolean =>
  isMapping(value) && Object.keys(value).some((key) => isEmailKey(key) || isGroupKey(key));

const holdsPeople = (value: unknown): boolean =>
  (Array.isArray(value) || isMapping(value)) &&
  !namesSomeone(value) &&
  Object.values(value).some(namesSomeone);

/** Compose and GitLab CI mark a block that exists only for its anchor in these two ways. */
const holdsDefaults = (key: string, value: unknown): boolean =>
  /^(x-|\.)/.test(key) && !namesSomeone(value) && !holdsPeople(value);

/** YAML reads such a comment as text, so the error that follows from it would be about something else. */
export function slashCommentIn(text: string): Remark[] {
  const index = text
    .split("\n")
    .findIndex((line) => /(^|[\s,{}[\]])\/[/*]/.test(line.replace(/"(\\.|[^"\\])*"|#.*/g, " ")));
  const problem =
    "JSON and YAML have no comments that start with a slash. Remove the comment. In a .yaml file, a comment starts with #.";
  return index < 0 ? [] : [{ line: index + 1, text: problem }];
}

const keyOf = ({ key }: Pair): string => (isScalar(key) ? String(key.value) : "");

/** An entry that cannot be read is left out, and added to `faults`. */
export function rowsInTree(text: string, columns: Columns, faults: Remark[]): Row[] {
  // The values have their aliases expanded. The nodes give the lines, and the keys that repeat.
  const {
    value: values,
    root,
    lines,
  } = parseYamlDocument(text, "The file", { lastKeyWins: true, flags: [] });
  const rangeOf = (node: unknown): readonly number[] => (isNode(node) && node.range) || [0, 0];
  const lineOf = (node: unknown): number => lines.linePos(rangeOf(node)[0] ?? 0).line;

  function rowOf(place: unknown, node: unknown, person: unknown, id?: string): Row {
    const line = lineOf(place);
    if (id !== undefined && holdsPeople(person))
      refuse(line, `The people stand under ${quote(id)}. Remove that key, so that they are the whole file.`);
    if (!isMapping(person))
      refuse(line, `${id === undefined ? "This entry" : quote(id)} is not a person. ${FORM}`);
    const own = (isMap(node) ? node.items : []).filter((pair) => Object.hasOwn(person, keyOf(pair)));
    const ownKeys = new Set(own.map(keyOf));
    const cells: (Key & Cell)[] = [
      ...(id === undefined ? [] : [{ key: "id", value: id, line }]),
      ...own.map((pair) => ({
        key: keyOf(pair),
        value: person[keyOf(pair)],
        line: lineOf(pair.key),
        written: text.slice(...rangeOf(pair.value)),
      })),
      ...Object.entries(person).flatMap(([key, value]) => (ownKeys.has(key) ? [] : { key, value, line })),
    ];
    const names = columns.fieldsOf(cells);
    return {
      line,
      cells: new Map(cells.flatMap((cell, index) => (names[index] ? [[names[index], cell]] : []))),
    };
  }

  if (isSeq(root) && Array.isArray(values))
    return root.items.flatMap((node, index) => unlessRefused(faults, () => rowOf(node, node, values[index])));
  if (!isMap(root) || !isMapping(values))
    refuse(1, `The file lists no people. ${FORM} For nobody, write {}.`);
  const linesById = new Map<string, number>();
  return root.items.flatMap((pair) =>
    unlessRefused(faults, () => {
      const id = keyOf(pair);
      const earlier = linesById.get(id);
      if (earlier)
        refuse(
          lineOf(pair.key),
          `The id ${quote(id)} is on line ${earlier} too. Give each person an id of their own.`,
        );
      linesById.set(id, lineOf(pair.key));
      return holdsDefaults(id, values[id]) ? [] : rowOf(pair.key, pair.value, values[id], id);
    }).flat(),
  );
}
