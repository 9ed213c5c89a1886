// Reads a people file into plain values, for code that makes its own constructs.
import {
  BASIC_ENTRY,
  passwordVariableOf,
  type Entry,
  type EntryReader,
  type UserEntry,
} from "../../../providers/astra/inputs/people/entry";
import { FaultyFile, readPeopleFile, type PeopleFile } from "../../../providers/astra/inputs/people/file";
import { defined } from "../base/strict";
import { literal } from "../base/text";
import { fail } from "../base/validation";
import { roleNamed, type Role } from "./role";

/** One person from `readPeople`. The fields from `email` on are props of `User`. */
export interface Person {
  /** For the construct. It is the file's id, or else the part of the email before the `@`. */
  readonly id: string;
  /** The person's role. */
  readonly role: Role;
  /** The names of the namespaces that the role is limited to. @default the whole account */
  readonly namespaces?: string[];
  /** A name for the variable that holds the first password, such as `JO_ANN_PASSWORD` for the id `jo-ann`. */
  readonly passwordVariable: string;
  /** The login name. */
  readonly email: string;
  /** Whether the person can log in. It is false once their `until` has passed. @default true */
  readonly enabled?: boolean;
  /** The given name. @default none */
  readonly firstName?: string;
  /** The family name. @default none */
  readonly lastName?: string;
  /** The company. @default none */
  readonly companyName?: string;
  /** A phone number. @default none */
  readonly phone?: string;
}

export interface ReadPeopleOptions {
  /** Columns or keys to pass over, such as `"Department"`. @default none, so an unknown one is an error */
  readonly ignore?: readonly string[];
}

export function peopleFileAt<T extends Entry>(
  path: string,
  ignore: readonly string[] | undefined,
  reader: EntryReader<T>,
): PeopleFile<T> {
  try {
    return readPeopleFile(path, ignore ?? [], reader);
  } catch (error) {
    const { message } = error as Error;
    if (error instanceof FaultyFile) fail(error.place, message);
    fail(path, message);
  }
}

type Profile = Omit<Person, "id" | "role" | "namespaces" | "passwordVariable">;

export const profileOf = ({ email, enabled, firstName, lastName, companyName, phone }: UserEntry): Profile =>
  defined({
    email,
    enabled,
    firstName: firstName && literal(firstName),
    lastName: lastName && literal(lastName),
    companyName: companyName && literal(companyName),
    phone: phone && literal(phone),
  });

/** There is no construct to attach a warning to, so it goes to stderr. */
function entriesWithWarnings({ entries, warnings }: PeopleFile<UserEntry>): UserEntry[] {
  for (const warning of warnings) process.emitWarning(warning);
  return entries;
}

/** Reads local users from a JSON, YAML or CSV file, and checks every key and value. A relative path starts at the project's folder. */
export const readPeople = (path: string, { ignore }: ReadPeopleOptions = {}): Person[] =>
  entriesWithWarnings(peopleFileAt(path, ignore, BASIC_ENTRY)).map((entry) =>
    defined({
      id: entry.id,
      role: roleNamed(entry.role),
      namespaces: entry.namespaces,
      passwordVariable: passwordVariableOf(entry.id),
      ...profileOf(entry),
    }),
  );
