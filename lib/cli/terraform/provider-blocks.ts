// Reads a folder's provider blocks without the engine. It gives up on anything but plain values, since a wrong
// guess would send the token to the wrong host.
import { readdirSync, readFileSync } from "node:fs";
import { astraProvider, type ProviderConfig } from "../../../providers/astra/provider";
import type { Attribute } from "../../../providers/plugin/schema";
import { mapFields } from "../../../providers/plugin/values";
import { configurationFilesIn } from "../../install/configuration-files";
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

/** The environment's variables. They are of no use if a file or a flag could override them. */
function reliableVariables(folder: string, env: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  const mayBeOverridden =
    readdirSync(folder).some((name) => name.includes(".tfvars")) ||
    Object.keys(env).some((name) => name.startsWith("TF_CLI_ARGS"));
  return mayBeOverridden ? {} : env;
}

function plainValue(name: string, value: unknown, variables: NodeJS.ProcessEnv): unknown {
  const wanted = astraProvider.schema[name as keyof typeof astraProvider.schema] as Attribute | undefined;
  if (value !== null && typeof value !== (wanted?.type.kind === "bool" ? "boolean" : wanted?.type.kind))
    giveUp();
  if (typeof value !== "string" || !/[$%]\{/.test(value)) return value;
  const [, variable = ""] = /^\$\{var\.([\w-]+)\}$/.exec(value) ?? giveUp();
  return variables[`TF_VAR_${variable}`] ?? giveUp();
}

/** The provider blocks by key, such as `astra.staging`. Returns undefined if only the engine can evaluate them. */
export function readProviderBlocks(
  folder: string,
  env: NodeJS.ProcessEnv,
): Map<string, ProviderConfig> | undefined {
  const files = configurationFilesIn(folder);
  const variables = reliableVariables(folder, env);
  const found = new Map<string, ProviderConfig>();
  try {
    if (files.some((file) => /\.tofu(\.json)?$/.test(file))) giveUp();
    for (const file of files) {
      const text = readFileSync(file, "utf8").replace(/^\uFEFF/, "");
      for (const { alias, "//": comment, ...values } of file.endsWith(".json")
        ? blocksInJson(text)
        : blocksInHcl(text)) {
        const key = typeof alias === "string" ? `astra.${alias}` : "astra";
        // A second block with the same key is an override, which only the engine can merge.
        if (found.has(key)) giveUp();
        found.set(
          key,
          mapFields(values, (value, name) => plainValue(name, value, variables)),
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
  const text = configurationFilesIn(folder)
    .map((file) => readFileSync(file, "utf8"))
    .join("\n");
  // Plain HCL may leave the block out.
  return text.includes(PROVIDER_ADDRESS) && !/\bmodule\b/.test(text)
    ? (declared.get("astra") ?? {})
    : undefined;
}
