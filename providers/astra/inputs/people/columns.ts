// Says which field each column or key of a people file stands for, and what to do about the others.
import { distance } from "fastest-levenshtein";
import { quote } from "../input-error";
import { ALL_FIELD_NAMES } from "./fields";
import type { Remark } from "./remarks";
import { isEmailKey, likeliestLoginKey, plainKey, type Key } from "./row";

/** Passing over such a column would turn suspended people into enabled users. The first match counts. */
const STATUS_COLUMNS: readonly (readonly [pattern: RegExp, advice: string | undefined])[] = [
  [/password|onpremisessync|statuschanged|marital|^activedirectory/, undefined],
  [
    /disab|inactive|deactiv|suspend|suspens|lock(ed|out)|blocksign|archived|deleted|terminated|useraccountcontrol/,
    'may say who is locked out. Write false for those people in the field "enabled", and then delete it.',
  ],
  [
    /expir|enddate|leav(e|ing)date|terminationdate|lastday|until|(valid|access|contract)(to|thru|end)|^ends?$|exit|offboard|separation/,
    'may say when access ends. Rename it to "until", or delete it if it does not or another column does.',
  ],
  [
    /enabled|active|status|(account|user)state|signinallowed/,
    'may say who is suspended. Rename it to "enabled", with true or false for each person, or delete it if it does not or another column does.',
  ],
];

const statusAdviceOn = (key: string): string | undefined =>
  STATUS_COLUMNS.find(([pattern]) => pattern.test(plainKey(key)))?.[1];

/** A misspelt limit that was passed over would give the whole account. */
function nearestField(key: string): string | undefined {
  const plain = plainKey(key.replace(/[[(].*/, ""));
  if (plain.includes("namespace")) return "namespaces";
  // Two swapped letters count as two edits.
  const editsIn = (name: string): number =>
    ["enabled", "until"].includes(name) ? 2 : Math.floor(name.length / 4);
  return ALL_FIELD_NAMES.find((it) => distance(plain, plainKey(it)) <= editsIn(it));
}

const MAX_SUGGESTED = 200;

export class Columns {
  readonly faults: Remark[] = [];
  readonly warnings: Remark[] = [];
  private readonly ignored: ReadonlySet<string>;
  private readonly fields: ReadonlyMap<string, string>;
  /** The keys that are no field, and that seem to have no bearing on access. */
  private readonly ignorable = new Map<string, Key>();

  /** `names` are the fields that the caller reads. */
  constructor(
    names: readonly string[],
    private readonly ignore: readonly string[],
  ) {
    this.fields = new Map(names.map((name) => [plainKey(name), name]));
    this.ignored = new Set(ignore.map(plainKey));
    const limit = ["namespaces", "enabled"].find((it) => this.ignored.has(it));
    if (limit)
      throw new Error(
        `${quote(limit)} decides what a person can do, so it cannot be ignored. Take it out of ignore.`,
      );
  }

  isIgnored(key: string): boolean {
    return this.ignored.has(plainKey(key));
  }

  /** For the header of a CSV file, or the keys of one person: the field of each key, or undefined to pass over it. */
  fieldsOf(keys: readonly Key[]): (string | undefined)[] {
    const read = keys.map(({ key }) => key).filter((key) => !this.isIgnored(key));
    const login = read.some(isEmailKey) ? undefined : likeliestLoginKey(read);
    const keysByField = new Map<string, string>();
    return keys.map(({ key, line }) => {
      const report = (text: string): void => void this.faults.push({ line, text });
      if (this.isIgnored(key)) {
        this.warnIfStatus({ key, line });
        return undefined;
      }
      // Reading on as if it had been renamed finds the file's other faults.
      if (key === login)
        report(`${quote(key)} is not a field. If it holds the login name, rename it to "email".`);
      const name = key === login || isEmailKey(key) ? "email" : this.fields.get(plainKey(key));
      const earlier = name && keysByField.get(name);
      if (!name) this.judgeUnknown({ key, line });
      else if (earlier) report(`${name} is given twice, as ${quote(earlier)} and ${quote(key)}. Keep one.`);
      else keysByField.set(name, key);
      return earlier ? undefined : name;
    });
  }

  /** One fault for all keys that may be ignored, with the whole list to paste. */
  ignoreAdvice(hasDirectoryIds: boolean): Remark[] {
    const keys = [...this.ignorable.values()].slice(0, MAX_SUGGESTED);
    const [first, second] = keys;
    if (!first) return [];
    const list = [...this.ignore, ...keys.map(({ key }) => key), ...(hasDirectoryIds ? ["id"] : [])];
    const ids = hasDirectoryIds
      ? ' The column "id" holds the directory\'s own ids, which cannot be used.'
      : "";
    const problem = second
      ? `${quote(first.key)} and ${this.ignorable.size - 1} more are not fields. If they have`
      : `${quote(first.key)} is not a field. If it has`;
    const text = `${problem} no bearing on access, pass { ignore: [${list.map(quote).join(", ")}] }.${ids} The fields are: ${[...this.fields.values()].join(", ")}.`;
    return [{ line: first.line, text }];
  }

  private judgeUnknown({ key, line }: Key): void {
    const plain = plainKey(key);
    if (this.ignorable.has(plain)) return;
    const report = (advice: string): void =>
      void this.faults.push({ line, text: `${quote(key)} is not a field. ${advice}` });
    if (ALL_FIELD_NAMES.includes(plain)) return report("Only addPeople reads it.");
    const status = statusAdviceOn(key);
    if (status) return report(`It ${status}`);
    const near = nearestField(key);
    if (near) return report(`Did you mean ${quote(near)}? If so, rename it. Otherwise delete it.`);
    this.ignorable.set(plain, { key, line });
  }

  private warnIfStatus({ key, line }: Key): void {
    const advice =
      plainKey(key) === "until"
        ? "holds the last day of access. Take it out of ignore, or rename it if it means something else."
        : statusAdviceOn(key);
    if (advice) this.warnings.push({ line, text: `${quote(key)} is ignored, but it ${advice}` });
  }
}
