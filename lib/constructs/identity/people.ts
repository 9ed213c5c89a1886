// Reads a list of people, and checks it so that no slip gives anyone more access than was meant.
import { extname } from "node:path";
import * as z from "zod/mini";
import { checkLength } from "../../../providers/astra/inputs/checks";
import { foldCase } from "../../../providers/astra/inputs/dn";
import { checkEmail } from "../../../providers/astra/inputs/email";
import { readTextFile } from "../../../providers/astra/inputs/files";
import { quote } from "../../../providers/astra/inputs/input-error";
import { checkDnsLabel } from "../../../providers/astra/inputs/kubernetes";
import { checkRole, EVERYTHING } from "../../../providers/astra/inputs/roles";
import { suggestion } from "../base/props";
import { defined } from "../base/strict";
import { literal } from "../base/text";
import { checked, fail } from "../base/validation";
import { plainKey, rowsInCsv, rowsInTree, type Cell, type Refuse, type Row } from "./people-rows";
import { Role } from "./role";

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
  /** Whether the person can log in. @default true */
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

/** Text, in the form that `read` gives it. `read` throws if the text will not do. */
const textAs = <T>(read: (text: string) => T): z.ZodMiniType<T> =>
  z.pipe(
    z.nullable(z.union([z.string(), z.boolean()], "It must be a single value.")),
    z.transform((value, { issues }) => {
      try {
        return read(String(value ?? "").trim());
      } catch (error) {
        issues.push({ code: "custom", message: (error as Error).message, input: value });
        return z.NEVER;
      }
    }),
  );

function passing(check: (text: string) => void, text: string): string {
  check(text);
  return text;
}

const idFrom = (email: string): string =>
  email
    .toLowerCase()
    .replace(/@[^@]*$/, "")
    .replace(/[^\w-]/g, "_")
    .replace(/^(?=[\d-])/, "_");

function readId(id: string): string {
  if (/^[A-Za-z_][\w-]*$/.test(id)) return id;
  throw new Error(
    `${quote(id)} is not an id. Start with a letter, and use only letters, digits, "-" and "_".`,
  );
}

function readRole(text: string): Role {
  checkRole(text.toLowerCase());
  return Role[text.toUpperCase() as keyof typeof Role];
}

function readFlag(text: string): boolean {
  if (/^(true|yes|y|on|1|false|no|n|off|0)$/i.test(text)) return /^(true|yes|y|on|1)$/i.test(text);
  throw new Error(`${quote(text)} does not say whether the person can log in. Write true or false.`);
}

const profileText = z.optional(
  textAs((text) => (text === "" ? undefined : literal(passing(checkLength(1, 63), text)))),
);
const namespace = textAs((name) => (name === EVERYTHING ? name : passing(checkDnsLabel, name)));

const FIELDS = {
  id: z.optional(textAs(readId)),
  email: textAs((email) => passing(checkEmail, email)),
  role: textAs(readRole),
  // `null` is an empty cell, while `[]` was written on purpose.
  namespaces: z.optional(
    z.pipe(
      z.transform((value: unknown) => (typeof value === "string" ? value.match(/[^\s,;|]+/g) : value)),
      z.nullable(z.array(namespace, "It must be a list of names.")),
    ),
  ),
  enabled: z.optional(textAs(readFlag)),
  firstName: profileText,
  lastName: profileText,
  companyName: profileText,
  phone: profileText,
};
const person = z.strictObject(FIELDS);

const FIELD_NAMES = new Map([
  ...Object.keys(FIELDS).map((name) => [plainKey(name), name] as const),
  ...["mail", "emailaddress", "mailaddress"].map((it) => [it, "email"] as const),
]);

/** The row's cells, by the name of their field. */
function fieldsOf({ cells }: Row, ignored: ReadonlySet<string>, refuse: Refuse): Map<string, Cell> {
  const fields = new Map<string, Cell>();
  for (const cell of cells.filter(({ key }) => !ignored.has(plainKey(key)))) {
    const { key, line } = cell;
    const name =
      FIELD_NAMES.get(plainKey(key)) ??
      refuse(
        line,
        `${quote(key)} is not a field. ${suggestion(key, Object.keys(FIELDS))} If it has no bearing on access, pass { ignore: [${quote(key)}] }.`,
      );
    if (fields.has(name)) refuse(line, `${name} is given twice. Keep one.`);
    fields.set(name, cell);
  }
  return fields;
}

/** Returns undefined for the whole account. */
function limitOf(
  role: Role,
  namespaces: string[] | null | undefined,
  refuse: (problem: string) => never,
): string[] | undefined {
  const isLimitable = role === Role.VIEWER || role === Role.MEMBER;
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

function personIn(row: Row, ignored: ReadonlySet<string>, refuse: Refuse): Person {
  const fields = fieldsOf(row, ignored, refuse);
  const refuseField = (name: string, problem: string): never =>
    refuse(fields.get(name)?.line ?? row.line, `${name}: ${problem}`);
  const { data, error } = person.safeParse(
    Object.fromEntries([...fields].map(([name, { value }]) => [name, value])),
  );
  if (!data) {
    const { path = [], message = "" } = error.issues.at(0) ?? {};
    const name = String(path[0]);
    return refuseField(name, fields.has(name) ? message : "It is missing. Add it.");
  }
  const { id = idFrom(data.email), namespaces, ...rest } = data;
  return defined({
    id,
    ...rest,
    namespaces: limitOf(data.role, namespaces, (problem) => refuseField("namespaces", problem)),
    passwordVariable: `${id.toUpperCase().replaceAll("-", "_")}_PASSWORD`,
  });
}

const READERS = new Map([
  [".json", rowsInTree],
  [".yaml", rowsInTree],
  [".yml", rowsInTree],
  [".csv", rowsInCsv],
  [".tsv", rowsInCsv],
  [".txt", rowsInCsv],
]);

/** Reads people from a JSON, YAML or CSV file, and checks every key and value. A relative path starts at the project's folder. */
export const readPeople = (path: string, { ignore = [] }: ReadPeopleOptions = {}): Person[] =>
  checked(path, () => {
    const refuse: Refuse = (line, problem) => fail(`${path}, line ${line}`, problem);
    const read =
      READERS.get(extname(path).toLowerCase()) ?? fail(path, "Save the file as .json, .yaml or .csv.");
    const ignored = new Set(ignore.map(plainKey));
    const limit = ["namespaces", "enabled"].find((it) => ignored.has(it));
    if (limit)
      fail(
        path,
        `${quote(limit)} decides what a person can do, so it cannot be ignored. Take it out of ignore.`,
      );
    const lines = new Map<string, number>();
    return read(readTextFile(path, "the people").replace(/\r\n?/g, "\n"), refuse).map((row) => {
      const found = personIn(row, ignored, refuse);
      const { id, email, passwordVariable } = found;
      const sameEmail = lines.get(foldCase(email));
      if (sameEmail) refuse(row.line, `${quote(email)} is on line ${sameEmail} too. Keep one of the two.`);
      // Two ids that differ only in case, or in "-" and "_", would share one password.
      const sameId = lines.get(passwordVariable);
      if (sameId)
        refuse(
          row.line,
          `The id ${quote(id)} is too like that on line ${sameId}. Give each person an id of their own.`,
        );
      lines.set(foldCase(email), row.line).set(passwordVariable, row.line);
      return found;
    });
  });
