import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

/** The folder itself, and those of the modules that an earlier `terraform init` found. */
function moduleFolders(folder: string): string[] {
  try {
    const manifest = readFileSync(join(folder, ".terraform", "modules", "modules.json"), "utf8");
    const { Modules: modules } = JSON.parse(manifest) as { Modules: { Dir: string }[] };
    return [...new Set([".", ...modules.map(({ Dir }) => Dir)].map((it) => join(folder, it)))];
  } catch {
    return [folder];
  }
}

/** The paths of the Terraform files in a folder and its modules. */
export const configurationFiles = (folder: string): string[] =>
  moduleFolders(folder)
    .filter((it) => existsSync(it))
    .flatMap((it) => readdirSync(it).map((name) => join(it, name)))
    .filter((file) => /\.(tf|tofu)(\.json)?$/.test(file) && existsSync(file));
