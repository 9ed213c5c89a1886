// Collects what is wrong with a people file, so that one run reports all of it.

export interface Remark {
  readonly line: number;
  readonly text: string;
}

/** Ends the reading of one row, or of the whole file. */
export class Unreadable extends Error {
  constructor(readonly faults: readonly Remark[]) {
    super(faults[0]?.text);
  }
}

export function refuse(line: number, text: string): never {
  throw new Unreadable([{ line, text }]);
}

/** Runs `read`. If it refuses, this adds the reasons to `faults`, and returns nothing. */
export function unlessRefused<T>(faults: Remark[], read: () => T): T[] {
  try {
    return [read()];
  } catch (error) {
    if (!(error instanceof Unreadable)) throw error;
    faults.push(...error.faults);
    return [];
  }
}

const MAX_LINES_NAMED = 10;

/** Such as "line 2" or "lines 2, 5, 9". */
function spellLines(lines: ReadonlySet<number>): string {
  const all = [...lines];
  const more = all.length > MAX_LINES_NAMED ? ` and ${all.length - MAX_LINES_NAMED} more` : "";
  return `line${all.length > 1 ? "s" : ""} ${all.slice(0, MAX_LINES_NAMED).join(", ")}${more}`;
}

/** The lines of each text, spelt out, in the order of the file. */
export function linesByText(remarks: readonly Remark[]): Map<string, string> {
  const lines = new Map<string, Set<number>>();
  for (const { line, text } of remarks.toSorted((left, right) => left.line - right.line))
    lines.set(text, (lines.get(text) ?? new Set<number>()).add(line));
  return new Map([...lines].map(([text, its]) => [text, spellLines(its)]));
}
