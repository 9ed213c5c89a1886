// Loads the modules that --policy names.
import { Console } from "node:console";
import { createHash } from "node:crypto";
import { readFileSync, statSync } from "node:fs";
import { resolve } from "node:path";
import { Option } from "commander";
import { quote } from "../../../providers/astra/inputs/input-error";
import type { AccountView } from "../../policy";
import { collect, repeatable } from "../report/arguments";
import { insistOnVerdict } from "../report/exit";

/** A rule as a user's file has it. Nothing has checked what it returns. */
export type Rule = (view: AccountView) => unknown;

export type Rules = ReadonlyMap<string, Rule>;

export interface PolicyFile {
  /** The path as it was given. */
  readonly name: string;
  readonly sha256: string;
}

const FORM = 'Write: export default { "A rule\'s name": ({ principals, namespaces }) => [] }';

export const policyOption = (description: string): Option =>
  repeatable(
    new Option(
      "--policy <file>",
      `a JavaScript or TypeScript module of rules; ${description} (repeatable)`,
    ).argParser(collect),
  );

/** Sends what a policy logs to `stream`, since stdout holds the report. */
export async function loggingTo<T>(stream: NodeJS.WritableStream, action: () => Promise<T> | T): Promise<T> {
  const original = globalThis.console;
  globalThis.console = new Console(stream);
  try {
    return await action();
  } finally {
    globalThis.console = original;
  }
}

/** A module that was compiled to CommonJS has its default export one level further in. */
function defaultOf(exported: unknown): unknown {
  const inner = (exported as { default?: unknown } | null | undefined)?.default;
  return typeof inner === "object" && inner !== null && inner !== exported ? defaultOf(inner) : exported;
}

async function rulesIn(path: string, subject: string): Promise<[string, Rule][]> {
  const { createJiti } = await import("jiti");
  const load = (): Promise<unknown> =>
    createJiti(resolve(path), { fsCache: false, interopDefault: false, tsconfigPaths: true }).import(
      resolve(path),
    );
  const loaded = await loggingTo(process.stderr, load).catch((error: unknown) => {
    const [cause = ""] = (error instanceof Error ? error.message : String(error)).split("\nRequire stack");
    throw new Error(`${subject} could not be loaded: ${cause}`);
  });
  const exported = defaultOf(loaded);
  const entries =
    typeof exported === "object" && !Array.isArray(exported) ? Object.entries(exported ?? {}) : [];
  // A policy without rules would pass everything.
  if (entries.every(([name]) => name === "default")) throw new Error(`${subject} exports no rules. ${FORM}`);
  const [stray] = entries.find(([, rule]) => typeof rule !== "function") ?? [];
  if (stray !== undefined)
    throw new Error(`${subject} has ${quote(stray)}, which is not a function. ${FORM}`);
  return entries as [string, Rule][];
}

export async function loadPolicies(paths: readonly string[]): Promise<{ rules: Rules; files: PolicyFile[] }> {
  insistOnVerdict();
  const rules = new Map<string, Rule>();
  const files = [];
  for (const path of new Map(paths.map((it) => [resolve(it), it])).values()) {
    const subject = `The policy ${quote(path)}`;
    if (!statSync(path, { throwIfNoEntry: false })?.isFile())
      throw new Error(`${subject} is not a file. Give the path of a .ts or .js file.`);
    files.push({ name: path, sha256: createHash("sha256").update(readFileSync(path)).digest("hex") });
    // Two files may give two rules one name, and both must be checked.
    for (const [name, rule] of await rulesIn(path, subject))
      rules.set(rules.has(name) ? `${name} (${path})` : name, rule);
  }
  return { rules, files };
}
