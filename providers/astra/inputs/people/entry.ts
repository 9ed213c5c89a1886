// Turns a row into a user or a group, and checks it so that no slip gives anyone more access than was meant.
import * as z from "zod/mini";
import { firstCommonName } from "../dn";
import { quote } from "../input-error";
import { EVERYTHING } from "../roles";
import { ALL_FIELD_NAMES, BASIC_FIELDS, GROUP_FIELDS, NO_ROLE, USER_FIELDS } from "./fields";
import { Unreadable, type Remark } from "./remarks";
import type { Cell, Row } from "./row";

interface Common {
  readonly line: number;
  readonly id: string;
  readonly role: string;
  /** Absent for the whole account. */
  readonly namespaces?: string[];
  /** The last day of access, such as `2027-03-31`. */
  readonly until?: string;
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

class Cells {
  private readonly byName: Map<string, Cell>;

  constructor(private readonly row: Row) {
    this.byName = new Map(row.cells);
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
    throw new Unreadable([this.faultIn(name, problem)]);
  }

  /** Cells that `fields` has no place for are passed over. */
  read<Shape extends z.core.$ZodShape>(fields: Shape): z.output<z.ZodMiniObject<Shape>> {
    const values = Object.fromEntries([...this.byName].map(([name, { value }]) => [name, value]));
    const result = z.object(fields).safeParse(values);
    if (result.success) return result.data;
    throw new Unreadable(
      result.error.issues.map(({ path, message }) => {
        const name = String(path[0]);
        return this.faultIn(name, this.byName.has(name) ? message : "It is missing. Add it.");
      }),
    );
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

  private faultIn(name: string, problem: string): Remark {
    return { line: this.byName.get(name)?.line ?? this.row.line, text: `${name}: ${problem}` };
  }
}

function basicEntryIn(row: Row): UserEntry {
  const cells = new Cells(row);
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
  const { id, group, role, namespaces, until } = cells.read(GROUP_FIELDS);
  const limit = cells.limitOf(role, namespaces);
  return { id: id ?? idFrom(firstCommonName(group) ?? group), group, role, namespaces: limit, until };
}

function userIn(cells: Cells): Omit<UserEntry, "line"> {
  // A local user would keep their password when the directory disables them.
  if (cells.text("dn") && !cells.text("source"))
    cells.refuse("source", 'This user has a dn, but no source. Write "ldap" or "local".');
  if (cells.text("source") === "local") cells.passOver("dn");
  const { id, namespaces, ...rest } = cells.read(USER_FIELDS);
  return { id: id ?? userIdFrom(rest.email), ...rest, namespaces: cells.limitOf(rest.role, namespaces) };
}

function entryIn(row: Row): Entry {
  const cells = new Cells(row);
  if (cells.text("role") === NO_ROLE) cells.passOver("namespaces");
  return { line: row.line, ...(cells.text("group") ? groupIn(cells) : userIn(cells)) };
}

export interface EntryReader<T extends Entry> {
  /** The fields that it reads. */
  readonly names: readonly string[];
  readonly entryIn: (row: Row) => T;
}

export const ANY_ENTRY: EntryReader<Entry> = { names: ALL_FIELD_NAMES, entryIn };

/** For `readPeople`, which knows only local users who have a role. */
export const BASIC_ENTRY: EntryReader<UserEntry> = {
  names: Object.keys(BASIC_FIELDS),
  entryIn: basicEntryIn,
};

/** What is valid in an entry, but may not be what was meant. */
export function warningsOn({ id, line, namespaces }: Entry, { cells }: Row): Remark[] {
  const warnings: Remark[] = [];
  if (!/[a-z\d]/i.test(id) && !cells.get("id")?.value)
    warnings.push({
      line,
      text: `The default id ${quote(id)} has no letter or digit, so someone else with a name of the same length would get it too. Give the entry an "id". If it is deployed already, also call movedFrom(${quote(id)}) on it.`,
    });
  const cell = cells.get("namespaces");
  const text = typeof cell?.value === "string" ? cell.value : (cell?.written ?? "");
  if (cell && namespaces && /=[^\s,;|=]*,[^\s,;|="']*=/.test(text))
    warnings.push({
      line: cell.line,
      text: "namespaces: Two labels with only a comma between them reach each namespace that has either label. Kubernetes would ask for both, which Astra cannot. If you mean either, put a space after the comma. Otherwise give those namespaces a label of their own.",
    });
  return warnings;
}
