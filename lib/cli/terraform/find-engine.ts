import { existsSync } from "node:fs";
import { delimiter, resolve } from "node:path";
import type { Place } from "../terminal/context";

export function findOnPath(name: string, { folder, env }: Place): string | undefined {
  const entries = (env.PATH ?? "").split(delimiter).filter(Boolean);
  return entries.map((entry) => resolve(folder, entry, name)).find((path) => existsSync(path));
}

/** `TERRAFORM_BINARY_NAME` as for cdktf, else `terraform`, else `tofu`. */
export function findEngine(place: Place): string | undefined {
  const chosen = place.env.TERRAFORM_BINARY_NAME;
  if (chosen) return chosen.includes("/") ? resolve(place.folder, chosen) : chosen;
  return findOnPath("terraform", place) ?? findOnPath("tofu", place);
}
