import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { readTextFile } from "../inputs/files";
import { isMapping, parseYaml } from "../inputs/yaml";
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

function readConfig(path: string): ToolkitConfig {
  const config = parseYaml(readTextFile(path, "the toolkit configuration"), "It");
  const {
    headers,
    uid,
    astra_project: project,
    verifySSL,
  } = isMapping(config) ? config : ({} as Record<string, unknown>);
  const token = Object.entries(isMapping(headers) ? headers : {}).find(([name]) =>
    /^authorization$/i.test(name),
  )?.[1];
  if (typeof token !== "string" || typeof uid !== "string" || typeof project !== "string") {
    throw new Error("It needs headers.Authorization, uid and astra_project.");
  }
  const host = project.trim().replace(/^https:\/\//i, "");
  const endpoint = parseEndpoint(`https://${/[.:]/.test(host) ? host : `${host}.astra.netapp.io`}`);
  return { path, endpoint, accountId: uid.trim(), token, skipVerify: verifySSL === false };
}

/** Looks where NetApp's toolkit looks, in its order. */
export function findToolkitConfig(workingFolder: string): ToolkitSearch {
  const { ASTRATOOLKITS_CONF } = process.env;
  const folders = [workingFolder, join(homedir(), ".config", "astra-toolkits"), "/etc/astra-toolkits"];
  const skipped: string[] = [];
  for (const folder of ASTRATOOLKITS_CONF ? [...folders, ASTRATOOLKITS_CONF] : folders) {
    const path = join(folder, "config.yaml");
    try {
      if (existsSync(path)) return { found: readConfig(path), skipped };
    } catch (error) {
      skipped.push(`${path} was skipped. ${(error as Error).message}`);
    }
  }
  return { skipped };
}
