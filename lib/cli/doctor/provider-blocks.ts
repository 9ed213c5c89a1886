// The provider blocks of the project here, or else the environment's one connection.
import { existsSync } from "node:fs";
import { findEngine } from "../engine/find";
import { synthesize } from "../engine/project";
import { readProviderBlocks } from "../engine/provider-blocks";
import { check, detailOf, type Check } from "./check";
import type { ProviderBlock } from "./connection";

const USING_ENVIRONMENT = "The connection below is the environment's, which may not be the project's.";

export async function findProviderBlocks(dir: string | undefined): Promise<[ProviderBlock[], Check[]]> {
  const fallback = [{ config: {}, folder: process.cwd() }];
  let blocks;
  try {
    const inProject = dir === undefined && existsSync("cdktf.json");
    const folders = inProject
      ? (await synthesize(findEngine() ?? "terraform")).map((it) => it.folder)
      : [dir ?? process.cwd()];
    blocks = folders.map((folder) => ({ folder, configs: readProviderBlocks(folder) }));
  } catch (error) {
    return [
      fallback,
      [check("project", "failed", "it cannot be read", `${detailOf(error)}\n${USING_ENVIRONMENT}`)],
    ];
  }
  if (blocks.some(({ configs }) => !configs))
    return [
      fallback,
      [check("project", "warning", "only the engine can evaluate its provider block", USING_ENVIRONMENT)],
    ];
  const targets = blocks.flatMap(({ folder, configs }) =>
    [...(configs?.values() ?? [])].map((config) => ({ config, folder })),
  );
  const distinct = [...new Map(targets.map((it) => [JSON.stringify(it.config), it])).values()];
  return [distinct.length > 0 ? distinct : [{ config: {}, folder: blocks[0]?.folder ?? process.cwd() }], []];
}
