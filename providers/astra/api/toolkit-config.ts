import { statSync } from "node:fs";
import { join } from "node:path";
import { homeFolder, MAX_INPUT_BYTES, readTextFile } from "../inputs/files";
import { SecretInputError } from "../inputs/input-error";
import { parseYaml } from "../inputs/yaml";
import { isMapping } from "../inputs/yaml-values";
import { parseEndpoint } from "./endpoint";

export interface ToolkitConfig {
  readonly path: string;
  readonly endpoint: URL;
  readonly accountId: string;
  readonly token: string;
  readonly skipVerify: boolean;
}

export interface ToolkitSearch {
  readonly found?: ToolkitConfig;
  /** Why each earlier config.yaml was passed over. */
  readonly skipped: readonly string[];
}

const WHAT = "the toolkit configuration";

/** The line of a key in any case, also in text that does not parse. 0 if there is none. */
function lineOf(key: string, text: string): number {
  const pattern = new RegExp(`(^|[{,])\\s{0,80}["']?${key.replace("_", "[-_ ]?")}["']?\\s{0,80}[:=]`, "i");
  return (
    text.split(/\r\n?|\n/).findIndex((line) => !line.trimStart().startsWith("#") && pattern.test(line)) + 1
  );
}

/** In a project's folder, the name config.yaml may be any program's. This throws for a file that is not text. */
function looksLikeToolkits(path: string): boolean {
  if (statSync(path).size > MAX_INPUT_BYTES) return false;
  const text = readTextFile(path, WHAT);
  const has = (key: string): boolean => lineOf(key, text) > 0;
  return has("astra_project") || (has("uid") && has("authorization"));
}

function readConfig(path: string): ToolkitConfig {
  const text = readTextFile(path, WHAT);
  const parsed = parseYaml(text, "It", { lastKeyWins: false, flags: ["verifySSL"] });
  const config = isMapping(parsed) ? parsed : {};
  function required(key: string, value: unknown, place: string): string {
    if (typeof value === "string" && value.trim() !== "") return value.trim();
    const line = lineOf(key, text);
    throw new Error(
      `It needs "${key}: VALUE" ${place}, spelled just so. ${line ? `Fix line ${line}` : "Add it"}.`,
    );
  }
  const headers = Object.entries(isMapping(config.headers) ? config.headers : {});
  const authorization = headers.find(([name]) => /^authorization$/i.test(name))?.[1];
  const token = required("Authorization", authorization, 'indented under "headers:"');
  const accountId = required("uid", config.uid, "at the top level");
  const host = required("astra_project", config.astra_project, "at the top level").replace(
    /^https:\/\//i,
    "",
  );
  const endpoint = parseEndpoint(`https://${/[.:]/.test(host) ? host : `${host}.astra.netapp.io`}`);
  return { path, endpoint, accountId, token, skipVerify: config.verifySSL === false };
}

function isFile(path: string): boolean {
  try {
    return !statSync(path).isDirectory();
  } catch {
    return false;
  }
}

/** Looks where NetApp's toolkit looks, in its order. Unlike it, a broken file never leads on to another account's. */
export function findToolkitConfig(workingFolder: string, env: NodeJS.ProcessEnv): ToolkitSearch {
  const { ASTRATOOLKITS_CONF: last } = env;
  const home = homeFolder(env);
  const own = [home && join(home, ".config", "astra-toolkits"), "/etc/astra-toolkits", last].flatMap((it) =>
    it ? it : [],
  );
  const skipped: string[] = [];
  for (const folder of [workingFolder, ...own]) {
    const path = join(folder, "config.yaml");
    if (!isFile(path)) continue;
    try {
      if (own.includes(folder) || looksLikeToolkits(path)) return { found: readConfig(path), skipped };
    } catch (error) {
      throw new SecretInputError(
        "Invalid toolkit configuration",
        `${path} cannot be used. ${(error as Error).message}\nTo do without it, set ASTRA_ENDPOINT, ASTRA_ACCOUNT_ID and ASTRA_TOKEN.`,
      );
    }
    skipped.push(`${path} was skipped. It has no astra_project, so it is another program's.`);
  }
  return { skipped };
}
