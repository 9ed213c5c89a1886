import { existsSync } from "node:fs";
import { dirname, join } from "node:path";

export const isSynthesized = (folder: string): boolean =>
  ["cdk.tf.json", "cdk.tf"].some((file) => existsSync(join(folder, file)));

const TERRAGRUNT_CACHE = /\/\.terragrunt-cache(\/.*|$)/s;

/** Terragrunt runs Terraform in a copy of the unit's folder, and deletes that copy at will. The copy can be anywhere. */
export const isInTerragruntCache = (path: string): boolean =>
  TERRAGRUNT_CACHE.test(path) ||
  existsSync(join(path, ".terragrunt-source-version")) ||
  (path !== dirname(path) && isInTerragruntCache(dirname(path)));

export const outsideTerragruntCache = (folder: string): string => folder.replace(TERRAGRUNT_CACHE, "");

/** CDKTF and Terragrunt run Terraform in a folder of their own, but users think from their project's folder. */
export function usersFolder(start: string): string {
  if (!isSynthesized(start)) return outsideTerragruntCache(start);
  for (let folder = start; folder !== dirname(folder); folder = dirname(folder)) {
    if (existsSync(join(folder, "cdktf.json"))) return folder;
  }
  return start;
}
