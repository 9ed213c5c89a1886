import { existsSync, readdirSync, readFileSync } from "node:fs";
import { isAbsolute, join, resolve } from "node:path";

/** Where `terraform init` keeps what it found for a folder. */
export const dataFolderOf = (folder: string, env: NodeJS.ProcessEnv): string =>
  resolve(folder, env.TF_DATA_DIR?.trim() ? env.TF_DATA_DIR : ".terraform");

/** The folder itself, and those of the modules that an earlier `terraform init` found. */
function moduleFolders(folder: string, env: NodeJS.ProcessEnv): string[] {
  try {
    const manifest = readFileSync(join(dataFolderOf(folder, env), "modules", "modules.json"), "utf8");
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

/** The paths of a folder's own Terraform and OpenTofu files. Like the engines, this skips hidden files such as `.old.tf`. */
export const configurationFilesIn = (folder: string): string[] =>
  readdirSync(folder)
    .filter((name) => /^[^.].*\.(tf|tofu)(\.json)?$/s.test(name))
    .map((name) => join(folder, name))
    .filter((file) => existsSync(file));

export const configurationFilesWithModules = (folder: string, env: NodeJS.ProcessEnv): string[] =>
  moduleFolders(folder, env)
    .filter((it) => existsSync(it))
    .flatMap(configurationFilesIn);
