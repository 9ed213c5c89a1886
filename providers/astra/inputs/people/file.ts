// Reads a whole people file, and reports all of its faults at once.
import { extname } from "node:path";
import { listSome } from "../../text/wording";
import { isUuid } from "../checks";
import { dnKey, foldCase } from "../dn";
import { readTextFile } from "../files";
import { quote } from "../input-error";
import { Columns } from "./columns";
import { rowsInCsv } from "./csv";
import { passwordVariableOf, warningsOn, type Entry, type EntryReader } from "./entry";
import { linesByText, unlessRefused, type Remark } from "./remarks";
import type { Row } from "./row";
import { rowsInTree, slashCommentIn } from "./tree";
import { asOf, warningOfEnd } from "./until";

const READERS = new Map([
  [".json", rowsInTree],
  [".yaml", rowsInTree],
  [".yml", rowsInTree],
  [".csv", rowsInCsv],
  [".tsv", rowsInCsv],
  [".txt", rowsInCsv],
]);

/** Entra ID's are UUIDs, and Okta's start with "00u". */
function hasDirectoryId({ cells }: Row): boolean {
  const id = String(cells.get("id")?.value);
  return isUuid(id) || /^00u\w{17}$/i.test(id);
}

function twinsAmong(entries: readonly Entry[]): Remark[] {
  const lines = new Map<string, number>();
  return entries.flatMap((entry) => {
    const { id, line } = entry;
    const name = "group" in entry ? entry.group : entry.email;
    const key = "group" in entry ? dnKey(name) : foldCase(name);
    const sameName = lines.get(key);
    if (sameName) return { line, text: `${quote(name)} is on line ${sameName} too. Keep one of the two.` };
    // Two ids that differ only in case, or in "-" and "_", would share one password.
    const sameId = lines.get(passwordVariableOf(id));
    if (sameId) {
      const text = `The id ${quote(id)} is too like that on line ${sameId}. Give the one who is new another id, in the field "id".`;
      return { line, text };
    }
    lines.set(key, line).set(passwordVariableOf(id), line);
    return [];
  });
}

export interface PeopleFile<T> {
  /** As they count today, so someone whose last day has passed has no access. */
  readonly entries: T[];
  /** Each starts with the file's path and lines. */
  readonly warnings: string[];
}

export class FaultyFile extends Error {
  /** The file's path, with the lines if there is one fault. */
  readonly place: string;

  constructor(path: string, faults: readonly Remark[]) {
    const all = [...linesByText(faults)];
    const [text, lines] = (all.length === 1 && all[0]) || [];
    super(text ?? `It has ${all.length} faults.${listSome(all.map(([fault, at]) => `${at}: ${fault}`))}`);
    this.place = lines ? `${path}, ${lines}` : path;
  }
}

export function readPeopleFile<T extends Entry>(
  path: string,
  ignore: readonly string[],
  { names, entryIn }: EntryReader<T>,
): PeopleFile<T> {
  const rowsIn = READERS.get(extname(path).toLowerCase());
  if (!rowsIn) throw new Error("Save the file as .json, .yaml or .csv.");
  const columns = new Columns(names, ignore);
  const text = readTextFile(path, "the people").replace(/\r\n?/g, "\n");
  const faults: Remark[] = [];
  function commentOr(error: unknown): unknown {
    const comment = rowsIn === rowsInTree ? slashCommentIn(text) : [];
    return comment.length > 0 ? new FaultyFile(path, comment) : error;
  }
  let rows;
  try {
    rows = unlessRefused(faults, () => rowsIn(text, columns, faults)).flat();
  } catch (error) {
    throw commentOr(error);
  }
  const read = rows.flatMap((row) => unlessRefused(faults, () => ({ row, entry: entryIn(row) })));
  const entries = read.map(({ entry }) => entry);
  const isBadId = ({ text: fault }: Remark): boolean => fault.startsWith("id: ");
  const hasDirectoryIds = faults.some(isBadId) && rows.every(hasDirectoryId);
  const advice = columns.ignoreAdvice(hasDirectoryIds);
  const inRows = hasDirectoryIds && advice.length > 0 ? faults.filter((it) => !isBadId(it)) : faults;
  const all = [...columns.faults, ...advice, ...inRows, ...twinsAmong(entries)];
  if (all.length > 0) throw commentOr(new FaultyFile(path, all));

  const now = Date.now();
  const warnings = read.flatMap(({ row, entry }) => [...warningsOn(entry, row), ...warningOfEnd(now, entry)]);
  return {
    entries: entries.map((it) => asOf(now, it)),
    warnings: [...linesByText([...columns.warnings, ...warnings])].map(
      ([warning, lines]) => `${path}, ${lines}: ${warning}`,
    ),
  };
}
