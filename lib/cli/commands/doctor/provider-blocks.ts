// The provider blocks of the project here, or else the environment's one connection.
import { resolve } from "node:path";
import { findEngine } from "../../terraform/find-engine";
import { isCdktfProject, synthesize } from "../../terraform/project";
import { readProviderBlocks } from "../../terraform/provider-blocks";
import { check, detailOf, type Check } from "./check";
import type { ProviderBlock } from "./connection";
import type { Context } from "../../terminal/context";

const USING_ENVIRONMENT = "The connection below is the environment's, which may not be the project's.";

export async function findProviderBlocks(
  context: Context,
  dir: string | undefined,
): Promise<[ProviderBlock[], Check[]]> {
  const fallback = [{ config: {}, folder: context.folder }];
  let blocks;
  try {
    const inProject = dir === undefined && isCdktfProject(context);
    const folders = inProject
      ? (await synthesize(context, findEngine(context) ?? "terraform")).map((it) => it.folder)
      : [resolve(context.folder, dir ?? ".")];
    blocks = folders.map((folder) => ({ folder, configs: readProviderBlocks(folder, context.env) }));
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
  return [distinct.length > 0 ? distinct : [{ config: {}, folder: blocks[0]?.folder ?? context.folder }], []];
}
