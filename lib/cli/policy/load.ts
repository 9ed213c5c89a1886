// Loads the module that --policy names.
import { Console } from "node:console";
import { statSync } from "node:fs";
import { resolve } from "node:path";
import { Option } from "commander";
import { quote } from "../../../providers/astra/inputs/input-error";
import type { AccountView } from "../../policy";

/** A rule as a user's file has it. Nothing has checked what it returns. */
export type Rule = (view: AccountView) => unknown;

export type Rules = ReadonlyMap<string, Rule>;

const FORM = 'Write: export default { "A rule\'s name": ({ principals, namespaces }) => [] }';

export const policyOption = (description: string): Option =>
  new Option("--policy <file>", `a JavaScript or TypeScript module of rules; ${description}`);

/** Sends what a policy logs to stderr, since stdout holds the report. */
export async function loggingToStderr<T>(action: () => Promise<T> | T): Promise<T> {
  const original = globalThis.console;
  globalThis.console = new Console(process.stderr);
  try {
    return await action();
  } finally {
    globalThis.console = original;
  }
}

export async function loadPolicy(path: string): Promise<Rules> {
  const subject = `The policy ${quote(path)}`;
  if (!statSync(path, { throwIfNoEntry: false })?.isFile())
    throw new Error(`${subject} is not a file. Give the path of a .ts or .js file.`);
  const { createJiti } = await import("jiti");
  const loader = createJiti(resolve(path), { fsCache: false, interopDefault: false });
  const loaded = await loggingToStderr(() =>
    loader.import<{ default?: unknown } | null>(resolve(path)),
  ).catch((error: unknown) => {
    const [cause = ""] = (error instanceof Error ? error.message : String(error)).split("\nRequire stack");
    throw new Error(`${subject} could not be loaded: ${cause}`);
  });
  const exported = loaded?.default ?? loaded;
  const entries =
    typeof exported === "object" && !Array.isArray(exported) ? Object.entries(exported ?? {}) : [];
  // A policy without rules would pass everything.
  if (entries.length === 0) throw new Error(`${subject} exports no rules. ${FORM}`);
  const [stray] = entries.find(([, rule]) => typeof rule !== "function") ?? [];
  if (stray !== undefined)
    throw new Error(`${subject} has ${quote(stray)}, which is not a function. ${FORM}`);
  return new Map(entries as [string, Rule][]);
}
