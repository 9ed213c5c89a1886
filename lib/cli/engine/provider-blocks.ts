// Reads a folder's provider blocks without the engine. It gives up on anything but plain values, since a wrong
// guess would send the token to the wrong host.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { astraProvider, type ProviderConfig } from "../../../providers/astra/provider";
import type { Attribute } from "../../../providers/plugin/schema";
import { mapFields } from "../../../providers/plugin/values";
import { PROVIDER_ADDRESS } from "../../install/package";
import type { Fields } from "./plan-json";

class NeedsEngine extends Error {}

function giveUp(): never {
  throw new NeedsEngine();
}

const objectsIn = (value: unknown): Fields[] => [value ?? []].flat() as Fields[];

function blocksInJson(text: string): Fields[] {
  const { provider, terraform } = JSON.parse(text) as Fields;
  const required = objectsIn(terraform)
    .flatMap((it) => objectsIn(it.required_providers))
    .flatMap(Object.entries);
  if (required.some(([name, it]) => (name === "astra") !== JSON.stringify(it).includes(PROVIDER_ADDRESS)))
    giveUp();
  return objectsIn(provider).flatMap((it) => objectsIn(it.astra));
}

const HCL_BLOCK = /^provider +"astra" *\{(?: *\}|\r?\n([^]*?)^\})/gm;
const HCL_ARGUMENT = /^\s*(\w+)\s*=\s*(?:("[^"\\]*"|true|false|\d+)|(var\.[\w-]+))\s*(?:(?:#|\/\/).*)?$/;
const HCL_REQUIREMENT = /(?<![\w-])astra\s*=\s*\{[^}]*\}/g;

function blocksInHcl(text: string): Fields[] {
  if (text.replace(HCL_REQUIREMENT, "").includes(PROVIDER_ADDRESS)) giveUp();
  const blocks = [...text.matchAll(HCL_BLOCK)];
  if (blocks.length !== (text.match(/\bprovider\s+"?astra\b/g) ?? []).length) giveUp();
  // What looks like a provider block may stand inside a comment or a heredoc.
  if (/\/\*|<</.test(text.slice(0, blocks.at(-1)?.index ?? 0))) giveUp();
  return blocks.map(([, body = ""]) =>
    Object.fromEntries(
      body
        .split(/\r?\n/)
        .filter((line) => !/^\s*(#|\/\/|$)/.test(line))
        .map((line) => {
          const [, name = "", literal, variable = ""] = HCL_ARGUMENT.exec(line) ?? giveUp();
          return [name, literal === undefined ? `\${${variable}}` : (JSON.parse(literal) as unknown)];
        }),
    ),
  );
}

/** A variable counts only if it comes from the environment, and no file or flag could override it. */
function plainValue(name: string, value: unknown, files: readonly string[]): unknown {
  const wanted = astraProvider.schema[name as keyof typeof astraProvider.schema] as Attribute | undefined;
  if (value !== null && typeof value !== (wanted?.type.kind === "bool" ? "boolean" : wanted?.type.kind))
    giveUp();
  if (typeof value !== "string" || !/[$%]\{/.test(value)) return value;
  const [, variable = ""] = /^\$\{var\.([\w-]+)\}$/.exec(value) ?? giveUp();
  const overridden =
    files.some((it) => it.includes(".tfvars")) ||
    Object.keys(process.env).some((it) => it.startsWith("TF_CLI_ARGS"));
  return overridden ? giveUp() : (process.env[`TF_VAR_${variable}`] ?? giveUp());
}

const visibleFiles = (folder: string): string[] =>
  readdirSync(folder).filter((name) => !name.startsWith("."));

const isConfiguration = (name: string): boolean => /\.tf(\.json)?$/.test(name);

/** The provider blocks by key, such as `astra.staging`. Returns undefined if only the engine can evaluate them. */
export function readProviderBlocks(folder: string): Map<string, ProviderConfig> | undefined {
  const files = visibleFiles(folder);
  const found = new Map<string, ProviderConfig>();
  try {
    if (files.some((name) => /\.tofu(\.json)?$/.test(name))) giveUp();
    for (const file of files.filter(isConfiguration)) {
      const text = readFileSync(join(folder, file), "utf8").replace(/^\uFEFF/, "");
      for (const { alias, "//": comment, ...values } of file.endsWith(".json")
        ? blocksInJson(text)
        : blocksInHcl(text)) {
        const key = typeof alias === "string" ? `astra.${alias}` : "astra";
        // A second block with the same key is an override, which only the engine can merge.
        if (found.has(key)) giveUp();
        found.set(
          key,
          mapFields(values, (value, name) => plainValue(name, value, files)),
        );
      }
    }
    return found;
  } catch (error) {
    if (error instanceof NeedsEngine || error instanceof SyntaxError) return undefined;
    throw error;
  }
}

/**
 * The default block, if the folder's Astra resources can use no other. An alias or a module may stand in for it, and then
 * only the state tells whether it is in use. `declared` is what `readProviderBlocks` found.
 */
export function soleProviderBlock(
  folder: string,
  declared: ReadonlyMap<string, ProviderConfig>,
): ProviderConfig | undefined {
  if ([...declared.keys()].some((key) => key !== "astra")) return undefined;
  const text = visibleFiles(folder)
    .filter(isConfiguration)
    .map((file) => readFileSync(join(folder, file), "utf8"))
    .join("\n");
  // Plain HCL may leave the block out.
  return text.includes(PROVIDER_ADDRESS) && !/\bmodule\b/.test(text)
    ? (declared.get("astra") ?? {})
    : undefined;
}
