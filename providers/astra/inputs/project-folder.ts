import { existsSync } from "node:fs";
import { dirname, join } from "node:path";

export const isSynthesized = (folder: string): boolean =>
  ["cdk.tf.json", "cdk.tf"].some((file) => existsSync(join(folder, file)));

/** CDKTF runs Terraform in a stack's output folder, but users think from their project's folder. */
export function usersFolder(start: string): string {
  if (!isSynthesized(start)) return start;
  for (let folder = start; folder !== dirname(folder); folder = dirname(folder)) {
    if (existsSync(join(folder, "cdktf.json"))) return folder;
  }
  return start;
}
