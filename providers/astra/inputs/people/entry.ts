// Turns a row into a user or a group, and checks it so that no slip gives anyone more access than was meant.
import * as z from "zod/mini";
import { firstCommonName } from "../dn";
import { quote } from "../input-error";
import { EVERYTHING } from "../roles";
import { suggestion } from "../suggestion";
import { BASIC_FIELDS, GROUP_FIELDS, NO_ROLE, USER_FIELDS } from "./fields";
import { isEmailKey, plainKey, resemblesEmailKey, type Cell, type Refuse, type Row } from "./row";

interface Common {
  readonly line: number;
  readonly id: string;
  readonly role: string;
  /** Absent for the whole account. */
  readonly namespaces?: string[];
}

export interface UserEntry extends Common {
  readonly email: string;
  readonly source?: string;
  readonly dn?: string;
  readonly enabled?: boolean;
  readonly firstName?: string;
  readonly lastName?: string;
  readonly companyName?: string;
  readonly phone?: string;
}

export interface GroupEntry extends Common {
  /** The group's DN. */
  readonly group: string;
}

export type Entry = UserEntry | GroupEntry;

const idFrom = (name: string): string =>
  name
    .toLowerCase()
    .replace(/[^\w-]/g, "_")
    .replace(/^(?=[\d-])/, "_");

const userIdFrom = (email: string): string => idFrom(email.replace(/@[^@]*$/, ""));

export const passwordVariableOf = (id: string): string => `${id.toUpperCase().replaceAll("-", "_")}_PASSWORD`;

const BASIC_NAMES = Object.keys(BASIC_FIELDS);
const ALL_NAMES = Object.keys({ ...USER_FIELDS, ...GROUP_FIELDS });

/** A row's cells, by the name of their field. */
class Cells {
  private readonly byName = new Map<string, Cell>();

  constructor(
    private readonly row: Row,
    names: readonly string[],
    private readonly refuseLine: Refuse,
  ) {
    for (const cell of row.cells) {
      const { key, line } = cell;
      const name =
        (isEmailKey(key) ? "email" : names.find((it) => plainKey(it) === plainKey(key))) ??
        refuseLine(line, `${quote(key)} is not a field. ${this.adviceOn(key, names)}`);
      if (this.byName.has(name)) refuseLine(line, `${name} is given twice. Keep one.`);
      this.byName.set(name, cell);
    }
  }

  /** In lower case. It is empty for a cell that is empty or absent. */
  text(name: string): string {
    const value = this.byName.get(name)?.value ?? "";
    return (typeof value === "string" ? value : JSON.stringify(value)).trim().toLowerCase();
  }

  passOver(name: string): void {
    this.byName.delete(name);
  }

  refuse(name: string, problem: string): never {
    return this.refuseLine(this.byName.get(name)?.line ?? this.row.line, `${name}: ${problem}`);
  }

  /** Cells that `fields` has no place for are passed over. */
  read<Shape extends z.core.$ZodShape>(fields: Shape): z.output<z.ZodMiniObject<Shape>> {
    const values = Object.fromEntries([...this.byName].map(([name, { value }]) => [name, value]));
    const result = z.object(fields).safeParse(values);
    if (result.success) return result.data;
    const { path = [], message = "" } = result.error.issues.at(0) ?? {};
    const name = String(path[0]);
    return this.refuse(name, this.byName.has(name) ? message : "It is missing. Add it.");
  }

  /** Returns undefined for the whole account. */
  limitOf(role: string, namespaces: string[] | null | undefined): string[] | undefined {
    const refuse = (problem: string): never => this.refuse("namespaces", problem);
    const isLimitable = role === "viewer" || role === "member";
    if (namespaces === null && isLimitable)
      refuse(
        `It is empty, which would give this ${role} the whole account. Name the namespaces, or write "*" for the whole account.`,
      );
    if (!namespaces || namespaces.join() === EVERYTHING) return undefined;
    if (!isLimitable)
      refuse(
        `The role ${quote(role)} always covers the whole account. Remove the namespaces, or use "member" or "viewer".`,
      );
    if (namespaces.includes(EVERYTHING)) refuse('"*" is the whole account. Give either that or names.');
    return [...new Set(namespaces)];
  }

  private adviceOn(key: string, names: readonly string[]): string {
    if (resemblesEmailKey(key) && !this.row.cells.some((it) => isEmailKey(it.key)))
      return 'If it holds the login name, rename it to "email".';
    const hint = ALL_NAMES.includes(plainKey(key)) ? "Only addPeople reads it." : suggestion(key, names);
    return `${hint} If it has no bearing on access, pass { ignore: [${quote(key)}] }.`;
  }
}

/** For `readPeople`, which knows only local users who have a role. */
export function basicEntryIn(row: Row, refuse: Refuse): UserEntry {
  const cells = new Cells(row, BASIC_NAMES, refuse);
  const { id, namespaces, ...rest } = cells.read(BASIC_FIELDS);
  const limit = cells.limitOf(rest.role, namespaces);
  return { line: row.line, id: id ?? userIdFrom(rest.email), ...rest, namespaces: limit };
}

function groupIn(cells: Cells): Omit<GroupEntry, "line"> {
  if (cells.text("email"))
    cells.refuse(
      "group",
      "This entry has an email too. Give the group an entry of its own. Astra takes its members from the directory.",
    );
  const { id, group, role, namespaces } = cells.read(GROUP_FIELDS);
  const limit = cells.limitOf(role, namespaces);
  return { id: id ?? idFrom(firstCommonName(group) ?? group), group, role, namespaces: limit };
}

function userIn(cells: Cells): Omit<UserEntry, "line"> {
  // A local user would keep their password when the directory disables them.
  if (cells.text("dn") && !cells.text("source"))
    cells.refuse("source", 'This user has a dn, but no source. Write "ldap" or "local".');
  if (cells.text("source") === "local") cells.passOver("dn");
  const { id, namespaces, ...rest } = cells.read(USER_FIELDS);
  return { id: id ?? userIdFrom(rest.email), ...rest, namespaces: cells.limitOf(rest.role, namespaces) };
}

export function entryIn(row: Row, refuse: Refuse): Entry {
  const cells = new Cells(row, ALL_NAMES, refuse);
  if (cells.text("role") === NO_ROLE) cells.passOver("namespaces");
  return { line: row.line, ...(cells.text("group") ? groupIn(cells) : userIn(cells)) };
}
