// Reads the rows of a JSON or YAML file: a mapping from ids to people, or a list of people.
import { isMap, isNode, isScalar, isSeq, LineCounter, parseAllDocuments, type Pair } from "yaml";
import { quote } from "../input-error";
import { parseYaml } from "../yaml";
import { isMapping } from "../yaml-values";
import { isEmailKey, isGroupKey, type Refuse, type Row } from "./row";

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
export function refuseSlashComment(text: string, refuse: Refuse): void {
  const index = text
    .split("\n")
    .findIndex((line) => /(^|[\s,{}[\]])\/[/*]/.test(line.replace(/"(\\.|[^"\\])*"|#.*/g, " ")));
  if (index >= 0)
    refuse(
      index + 1,
      "JSON and YAML have no comments that start with a slash. Remove the comment. In a .yaml file, a comment starts with #.",
    );
}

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
    if (id !== undefined && holdsPeople(person))
      refuse(line, `The people stand under ${quote(id)}. Remove that key, so that they are the whole file.`);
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
  return root.items
    .filter((pair) => !holdsDefaults(keyOf(pair), values[keyOf(pair)]))
    .map((pair) => rowOf(pair.key, pair.value, values[keyOf(pair)], keyOf(pair)));
}
