import { existsSync, readdirSync, readFileSync } from "node:fs";
import { isAbsolute, join, resolve } from "node:path";

/** Where `terraform init` keeps what it found for a folder. */
export const dataFolderOf = (folder: string): string =>
  resolve(folder, process.env.TF_DATA_DIR?.trim() ? process.env.TF_DATA_DIR : ".terraform");

/** The folder itself, and those of the modules that an earlier `terraform init` found. */
function moduleFolders(folder: string): string[] {
  try {
    const manifest = readFileSync(join(dataFolderOf(folder), "modules", "modules.json"), "utf8");
    const { Modules: modules } = JSON.parse(manifest) as { Modules: { Dir: string }[] };
    return [
      ...new Set(
        [".", ...modules.map(({ Dir }) => Dir)].map((it) => (isAbsolute(it) ? it : join(folder, it))),
      ),
    ];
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
