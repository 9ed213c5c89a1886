// Loads the modules that --policy names.
import { createHash } from "node:crypto";
import { readFileSync, statSync } from "node:fs";
import { resolve } from "node:path";
import { Option } from "commander";
import { quote } from "../../../providers/astra/inputs/input-error";
import type { AccountView } from "../../policy";
import { collect, repeatable } from "../terminal/arguments";
import type { Context } from "../terminal/context";

/** A rule as a user's file has it. Nothing has checked what it returns. */
type RuleFunction = (view: AccountView) => unknown;

export interface Rule {
  readonly run: RuleFunction;
  /** The text of the rule's file. */
  readonly fileText: string;
  /** The text of the other rules in that file. */
  readonly othersText: string;
}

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

/** A module that was compiled to CommonJS has its default export one level further in. */
function defaultOf(exported: unknown): unknown {
  const inner = (exported as { default?: unknown } | null | undefined)?.default;
  return typeof inner === "object" && inner !== null && inner !== exported ? defaultOf(inner) : exported;
}

async function rulesIn(file: string, subject: string): Promise<[string, RuleFunction][]> {
  const { createJiti } = await import("jiti");
  const jiti = createJiti(file, { fsCache: false, interopDefault: false, tsconfigPaths: true });
  const loaded = await jiti.import(file).catch((error: unknown) => {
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
  return entries as [string, RuleFunction][];
}

export async function loadPolicies(
  context: Context,
  paths: readonly string[],
): Promise<{ rules: Rules; files: PolicyFile[] }> {
  context.guardExitCode();
  const rules = new Map<string, Rule>();
  const files = [];
  for (const [file, path] of new Map(paths.map((it) => [resolve(context.folder, it), it]))) {
    const subject = `The policy ${quote(path)}`;
    if (!statSync(file, { throwIfNoEntry: false })?.isFile())
      throw new Error(`${subject} is not a file. Give the path of a .ts or .js file.`);
    const bytes = readFileSync(file);
    files.push({ name: path, sha256: createHash("sha256").update(bytes).digest("hex") });
    const entries = await rulesIn(file, subject);
    for (const [name, run] of entries) {
      const othersText = entries.map(([other, it]) => (other === name ? "" : String(it))).join();
      // Two files may give two rules one name, and both must be checked.
      rules.set(rules.has(name) ? `${name} (${path})` : name, {
        run,
        fileText: bytes.toString(),
        othersText,
      });
    }
  }
  return { rules, files };
}
