// Reads a whole people file, and refuses one that lists someone twice.
import { extname } from "node:path";
import { dnKey, foldCase } from "../dn";
import { readTextFile } from "../files";
import { quote } from "../input-error";
import { rowsInCsv } from "./csv";
import { passwordVariableOf, type Entry } from "./entry";
import { plainKey, type Refuse, type Row } from "./row";
import { refuseSlashComment, rowsInTree } from "./tree";

const READERS = new Map([
  [".json", rowsInTree],
  [".yaml", rowsInTree],
  [".yml", rowsInTree],
  [".csv", rowsInCsv],
  [".tsv", rowsInCsv],
  [".txt", rowsInCsv],
]);

function refuseTwins(entries: readonly Entry[], refuse: Refuse): void {
  const lines = new Map<string, number>();
  for (const entry of entries) {
    const { id, line } = entry;
    const name = "group" in entry ? entry.group : entry.email;
    const key = "group" in entry ? dnKey(name) : foldCase(name);
    const sameName = lines.get(key);
    if (sameName) refuse(line, `${quote(name)} is on line ${sameName} too. Keep one of the two.`);
    // Two ids that differ only in case, or in "-" and "_", would share one password.
    const sameId = lines.get(passwordVariableOf(id));
    if (sameId)
      refuse(
        line,
        `The id ${quote(id)} is too like that on line ${sameId}. Give the one who is new another id, in the field "id".`,
      );
    lines.set(key, line).set(passwordVariableOf(id), line);
  }
}

export function readEntries<T extends Entry>(
  path: string,
  ignore: readonly string[],
  entryIn: (row: Row, refuse: Refuse) => T,
  refuse: Refuse,
): T[] {
  const rowsIn = READERS.get(extname(path).toLowerCase());
  if (!rowsIn) throw new Error("Save the file as .json, .yaml or .csv.");
  const ignored = new Set(ignore.map(plainKey));
  const limit = ["namespaces", "enabled"].find((it) => ignored.has(it));
  if (limit)
    throw new Error(
      `${quote(limit)} decides what a person can do, so it cannot be ignored. Take it out of ignore.`,
    );
  const text = readTextFile(path, "the people").replace(/\r\n?/g, "\n");
  try {
    const entries = rowsIn(text, refuse, ignored).map(({ line, cells }) =>
      entryIn({ line, cells: cells.filter(({ key }) => !ignored.has(plainKey(key))) }, refuse),
    );
    refuseTwins(entries, refuse);
    return entries;
  } catch (error) {
    if (rowsIn === rowsInTree) refuseSlashComment(text, refuse);
    throw error;
  }
}
