// The fields of a people file, and how each one's value is read.
import * as z from "zod/mini";
import { checkLength } from "../checks";
import { checkDn } from "../dn";
import { checkEmail } from "../email";
import { quote } from "../input-error";
import { checkDnsLabel } from "../kubernetes";
import { checkRole, EVERYTHING, ROLES } from "../roles";
import { checkKubernetesLabel } from "../selector";
import { readDay } from "./day";

export const NO_ROLE = "none";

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

/** For a field in which an empty cell says nothing. */
const optionalAs = <T>(read: (text: string) => T): z.ZodMiniOptional<z.ZodMiniType<T | undefined>> =>
  z.optional(textAs((text) => (text === "" ? undefined : read(text))));

const passing =
  (check: (text: string) => unknown) =>
  (text: string): string => {
    check(text);
    return text;
  };

const oneOf =
  (noun: string, choices: readonly string[]) =>
  (text: string): string => {
    if (choices.includes(text.toLowerCase())) return text.toLowerCase();
    throw new Error(`${quote(text)} is not a ${noun}. Use one of: ${choices.join(", ")}.`);
  };

function readId(id: string): string {
  if (/^[A-Za-z_][\w-]*$/.test(id)) return id;
  throw new Error(
    `${quote(id)} is not an id. Start with a letter, and use only letters, digits, "-" and "_".`,
  );
}

function readFlag(text: string): boolean {
  if (/^(true|yes|y|on|1|active|enabled)$/i.test(text)) return true;
  if (/^(false|no|n|off|0|inactive|disabled|suspended|deactivated|deprovisioned|archived)$/i.test(text))
    return false;
  throw new Error(`${quote(text)} does not say whether the person can log in. Write true or false.`);
}

function readGroupFlag(text: string): undefined {
  if (!readFlag(text))
    throw new Error('Astra cannot disable a group. To take its access away, write the role "none".');
}

export type Limit =
  { readonly cluster?: string; readonly name: string } | { readonly key: string; readonly value: string };

/** Reads `web`, `prod/web` or `team=payments`. A label's key may hold a slash too. */
export function parseLimit(text: string): Limit {
  if (text.includes("=")) {
    checkKubernetesLabel(text);
    const [key = "", value = ""] = text.split("=");
    return { key, value };
  }
  const [, cluster, name = text] = /^(.+)\/(.+)$/.exec(text) ?? [];
  checkDnsLabel(name);
  return { cluster, name };
}

/** `null` is an empty cell, while `[]` was written on purpose. */
const namespacesOf = (check: (text: string) => unknown): z.ZodMiniOptional<z.ZodMiniType<string[] | null>> =>
  z.optional(
    z.pipe(
      z.transform((value: unknown) => (typeof value === "string" ? value.match(/[^\s,;|]+/g) : value)),
      z.nullable(
        z.array(
          textAs((text) => (text === EVERYTHING ? text : passing(check)(text))),
          "It must be a list of names.",
        ),
      ),
    ),
  );

const profileText = optionalAs(passing(checkLength(1, 63)));

/** What `readPeople` takes. */
export const BASIC_FIELDS = {
  id: optionalAs(readId),
  email: textAs(passing(checkEmail)),
  role: textAs((text) => passing(checkRole)(text.toLowerCase())),
  namespaces: namespacesOf(checkDnsLabel),
  enabled: z.optional(textAs(readFlag)),
  until: optionalAs(readDay),
  firstName: profileText,
  lastName: profileText,
  companyName: profileText,
  phone: profileText,
};

export const USER_FIELDS = {
  ...BASIC_FIELDS,
  role: textAs(oneOf("role", [...ROLES, NO_ROLE])),
  namespaces: namespacesOf(parseLimit),
  source: optionalAs(oneOf("source", ["local", "ldap"])),
  dn: optionalAs(passing(checkDn)),
};

export const GROUP_FIELDS = {
  id: USER_FIELDS.id,
  group: textAs(passing(checkDn)),
  role: USER_FIELDS.role,
  namespaces: USER_FIELDS.namespaces,
  enabled: optionalAs(readGroupFlag),
  until: USER_FIELDS.until,
};

export const ALL_FIELD_NAMES = Object.keys({ ...USER_FIELDS, ...GROUP_FIELDS });
