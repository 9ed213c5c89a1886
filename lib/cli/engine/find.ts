import { existsSync } from "node:fs";
import { delimiter, join, resolve } from "node:path";

export function findOnPath(name: string): string | undefined {
  const folders = (process.env.PATH ?? "").split(delimiter).filter(Boolean);
  return folders.map((folder) => join(folder, name)).find((path) => existsSync(path));
}

/** `TERRAFORM_BINARY_NAME` as for cdktf, else `terraform`, else `tofu`. */
export function findEngine(): string | undefined {
  const chosen = process.env.TERRAFORM_BINARY_NAME;
  if (chosen) return chosen.includes("/") ? resolve(chosen) : chosen;
  return findOnPath("terraform") ?? findOnPath("tofu");
}
