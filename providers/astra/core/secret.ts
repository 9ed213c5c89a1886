import type { Proposal } from "../../plugin/definitions";
import { Refusal, type AttributePath } from "../../plugin/diagnostics";
import { conceal } from "../../plugin/log";
import { number, object, optional, string, type Schema, type Values } from "../../plugin/schema";
import { requireExactlyOne } from "../../plugin/validate";
import { isBlank, UNKNOWN, type Fields } from "../../plugin/values";
import { checkVariableName } from "../inputs/checks";
import { checkPath, readInputFile, readTextFile, requireInputSize } from "../inputs/files";
import { AbsentInputError, InputError, quote } from "../inputs/input-error";
import { SECRET_NEEDED, UNSEEN_EDIT } from "./report";
import type { Context } from "./session";

const secretSchema = {
  env: optional(string, "The name of an environment variable that holds the value.", {
    check: checkVariableName,
  }),
  file: optional(string, "The path of a file that holds the value.", {
    check: (path) => {
      checkPath(path, "a secret");
    },
  }),
  value_wo: optional(string, "The value itself, write-only. Needs Terraform 1.11.", { writeOnly: true }),
  version: optional(number, "Change this to send the value again."),
};

export type Secret = Values<typeof secretSchema>;

export const secret = object(secretSchema);

export function checkSecret(value: Secret): void {
  try {
    requireExactlyOne(value, ["env", "file", "value_wo"]);
  } catch (error) {
    throw Object.assign(error as Error, { concernsSecret: value.value_wo !== null });
  }
}

export const placeOf = ({ env, file }: Secret): string =>
  file !== null ? `the file ${quote(file)}` : env !== null ? `the environment variable ${env}` : "value_wo";

const missingSecret = (source: Secret, what: string): AbsentInputError =>
  new AbsentInputError(
    "Missing secret",
    `Astra needs ${what}, but ${placeOf(source)} holds no value. Set it and run again.`,
  );

const givenText = ({ env, value_wo: literal }: Secret, variables = process.env): string =>
  (env === null ? literal : variables[env]) ?? "";

/** The value, without a byte-order mark or the line end that editors and `echo` add. */
export function readSecret(source: Secret, what: string, variables = process.env): string {
  const raw = source.file === null ? givenText(source, variables) : readTextFile(source.file, what);
  const value = raw.replace(/^\uFEFF/, "").replace(/(?<![\r\n])[\r\n]+$/, "");
  requireInputSize(value.length, `The value of ${what}`);
  if (value === "") throw missingSecret(source, what);
  conceal(value);
  return value;
}

/** A password keeps its spaces. Nobody can type a line end into a login form, so a second line is a mistake. */
export function readPassword(source: Secret, what: string, variables = process.env): string {
  const password = readSecret(source, what, variables);
  if (!/[\r\n]/.test(password)) return password;
  throw new InputError(
    "Invalid password",
    `For ${what}, ${placeOf(source)} holds more than one line. Keep only the line with the password, and remove any line of spaces.`,
  );
}

/** For a signed file, of which no byte may change. */
export function readSecretBytes(source: Secret, what: string): Buffer {
  const bytes = source.file === null ? Buffer.from(givenText(source)) : readInputFile(source.file, what);
  requireInputSize(bytes.length, `The value of ${what}`);
  if (bytes.length === 0) throw missingSecret(source, what);
  [bytes.toString().trim(), bytes.toString("base64")].forEach(conceal);
  return bytes;
}

/** The secrets inside a value that come from a variable or a file. */
function sourcesIn(value: unknown): Secret[] {
  if (typeof value !== "object" || value === null) return [];
  const { env, file } = value as Partial<Secret>;
  return typeof (env ?? file) === "string" ? [value as Secret] : Object.values(value).flatMap(sourcesIn);
}

/**
 * Fails the plan if `read` cannot get the secrets that the apply will send. A report only warns of a missing secret.
 * `given` is the part of the configuration that holds them.
 */
export async function requireSecrets(
  path: AttributePath,
  context: Context,
  read: () => unknown,
  given?: unknown,
): Promise<void> {
  try {
    await read();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    if (!context.session.forReport || !(error instanceof AbsentInputError))
      throw Object.assign(error, { path });
    const absent = sourcesIn(given).filter((it) => !isAtHand(it));
    for (const { env, file } of absent) context.warn(SECRET_NEEDED, JSON.stringify({ env, file }), path);
    if (absent.length === 0) context.warn(error.summary, error.message, path);
  }
}

/**
 * Astra never returns a secret. So an import stores this empty object, which says that there is a secret but not where.
 */
export const IMPORTED = {} as never;

/** The same with each attribute spelt out, as a planned value needs. */
export const NO_SOURCE: Secret = { env: null, file: null, value_wo: null, version: null };

function leaves(value: unknown, name = ""): [string, unknown][] {
  if (typeof value !== "object") return [[name, value]];
  return Object.entries(value ?? {}).flatMap(([key, inner]) => leaves(inner, key));
}

export const isImported = isBlank;

/**
 * Plans attributes that hold secrets. An imported secret is left alone, whatever the configuration says
 * of it, until a `version` asks for it to be sent.
 */
export function planSecrets<S extends Schema>(
  proposal: Proposal<S>,
  names: readonly (keyof S & string)[],
): void {
  const { config, prior, planned } = proposal as Proposal<Schema>;
  const given = names.filter((name) => config[name] !== null);
  const asksToSend = (name: string): boolean =>
    config[name] === UNKNOWN || leaves(config[name]).some(([key]) => key === "version");
  const leftAlone = prior !== null && given.every((name) => isImported(prior[name]) && !asksToSend(name));
  const blank = !leftAlone && given.find((name) => isBlank(config[name]));
  if (blank) {
    const detail = `${blank} does not say where its secret is, which only suits one that was imported. Set its env or file, or remove it.`;
    throw new Refusal("Missing secret", detail, [blank]);
  }
  for (const name of names) {
    const imported = leftAlone && isImported(prior[name]);
    (planned as Fields)[name] = imported ? prior[name] : config[name];
  }
}

/** Returns undefined if this machine lacks the file or variable, as in a plan that runs without secrets. */
export async function unlessAbsent<T>(
  { session, warn }: Context,
  read: () => Promise<T> | T,
): Promise<T | undefined> {
  try {
    return await read();
  } catch (error) {
    if (!(error instanceof AbsentInputError)) throw error;
    if (session.forReport === "review")
      warn(UNSEEN_EDIT, `An edit of its source would be missing from this review. ${error.message}`);
    return undefined;
  }
}

/** Whether this machine can read the secret. */
export function isAtHand(source: Secret): boolean {
  try {
    return readSecretBytes(source, "a secret").length > 0;
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

export const SEND_ADVICE =
  "To send it, now and after each later edit, set version = 1 on the secret ({ version: 1 } in TypeScript).";
