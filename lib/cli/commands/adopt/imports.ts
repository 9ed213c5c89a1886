// Writes pairs to a file of imports, which a pull request can carry. The next deploy then imports them.
import { existsSync, writeFileSync } from "node:fs";
import { basename, dirname, join, relative, resolve } from "node:path";
import { isMap, parseDocument, type Document } from "yaml";
import { readTextFile } from "../../../../providers/astra/inputs/files";
import { quote } from "../../../../providers/astra/inputs/input-error";
import { parseYaml } from "../../../../providers/astra/inputs/yaml";
import { isMapping } from "../../../../providers/astra/inputs/yaml-values";
import { escapeHcl } from "../../../../providers/astra/text/escapes";
import type { Place } from "../../terminal/context";
import type { Selection } from "../../terraform/selection";
import type { Pair } from "./creates";

/** `importIds` names a construct by its path below the stack. */
function pathBelowStack({ stack, resource }: Pair): string {
  const { path, address } = stack.locate(resource);
  if (path !== null && resource.index === undefined) return path.slice(path.indexOf("/") + 1);
  throw new Error(
    `importIds cannot name ${address}, which is in a module or a loop. Nothing was written. Import it by its id, and run this again.`,
  );
}

function withIds(text: string, pairs: readonly Pair[]): string {
  const entries = parseYaml(text, "The file of imports", { lastKeyWins: false, flags: [] }) ?? {};
  if (!isMapping(entries) || Object.values(entries).some((id) => typeof id !== "string"))
    throw new Error(
      'That file holds something other than ids by path, as in "jo/role": "UUID". It was left as it is. Name the file that importIds reads.',
    );
  const document: Document = parseDocument(text);
  if (!isMap(document.contents)) document.contents = document.createNode({});
  for (const pair of pairs) document.set(pathBelowStack(pair), pair.live.id);
  return text.trimStart().startsWith("{") ? `${JSON.stringify(document, null, 2)}\n` : document.toString();
}

const withBlocks = (text: string, pairs: readonly Pair[]): string =>
  [
    ...(text.trim() === "" ? [] : [text.replace(/\s*$/, "\n")]),
    ...pairs.map(
      ({ resource, live }) =>
        `import {\n  to = ${resource.address}\n  id = "${escapeHcl(String(live.id))}"\n}\n`,
    ),
  ].join("\n");

/** Checks the file's name before anything is planned. Returns what adds pairs to the file, and keeps its other entries. */
export function importsFile(
  { folder }: Place,
  given: string,
  { chosen }: Selection,
): (pairs: readonly Pair[]) => void {
  const [only, another] = chosen;
  if (another)
    throw new Error(
      `--imports writes the file of one stack. Name one of these: ${chosen.map(({ stack }) => stack).join(", ")}.`,
    );
  const isHcl = only?.stack === undefined;
  if (!(isHcl ? /\.(tf|tofu)$/ : /\.(ya?ml|json)$/).test(given))
    throw new Error(
      `--imports cannot write ${quote(given)}. Name ${isHcl ? "a .tf file in the folder, such as imports.tf" : "the YAML or JSON file that importIds reads, such as imports.yaml"}.`,
    );
  const path = resolve(folder, given);
  if (isHcl && dirname(path) !== only?.folder)
    throw new Error(
      `Terraform would not read ${quote(given)}, which is outside the folder of --dir. Name ${quote(join(relative(folder, only?.folder ?? ""), basename(given)))}.`,
    );
  return (pairs) => {
    const text = existsSync(path) ? readTextFile(path, "the imports") : given.endsWith(".json") ? "{}" : "";
    writeFileSync(path, isHcl ? withBlocks(text, pairs) : withIds(text, pairs));
  };
}
