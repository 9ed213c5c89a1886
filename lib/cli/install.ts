import { existsSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { Command } from "commander";
import { isInTerragruntCache } from "../../providers/astra/inputs/project-folder";
import { shellWord } from "../../providers/astra/text/escapes";
import { installProvider, PLATFORM } from "../install/install";
import { MANIFEST, PROVIDER_ADDRESS, REQUIREMENTS_HCL } from "../install/package";
import { RUNTIMES } from "../install/runtime";
import { buildStandalone } from "../install/standalone";
import { requireNoOlderPin } from "../install/version-pins";
import { progress } from "./engine/run";
import { platformOption } from "./report/arguments";

const chdirAdvice = (folder: string): string => `

Run init inside that folder: with -chdir, Terraform does not find the provider. If it is your only one, this also works:

terraform -chdir=${shellWord(folder)} init -plugin-dir=terraform.d/plugins`;

const TERRAGRUNT_ADVICE = `

Terragrunt adds a file to each folder that it copies, which breaks the provider's checksum. So add this to terragrunt.hcl,
and it installs the provider where it runs Terraform:

terraform {
  exclude_from_copy = ["terraform.d", "terraform.d/**"]

  before_hook "astra" {
    commands = ["init"]
    execute  = ["npx", "--no", "cdktf-astra", "install", "."]
  }
}`;

function adviceFor(folder: string): string {
  if (existsSync(join(folder, "terragrunt.hcl")) && !isInTerragruntCache(resolve(folder)))
    return TERRAGRUNT_ADVICE;
  return resolve(folder) === process.cwd() ? "" : chdirAdvice(folder);
}

interface InstallOptions {
  readonly standalone?: boolean;
  readonly platform?: readonly string[];
}

function standalonePlatforms({ standalone, platform }: InstallOptions): readonly string[] {
  if (standalone) return platform ?? [RUNTIMES.has(PLATFORM) ? PLATFORM : "linux_amd64"];
  if (!platform) return [];
  throw new Error(
    "--platform chooses which builds bring their own Node. Add --standalone, or leave out --platform.",
  );
}

export const installCommand: Command = new Command("install")
  .description("make the provider available to a folder of plain HCL")
  .argument("<dir>", "the folder that you run terraform in")
  .option(
    "--standalone",
    "include Node, for machines that lack it (default platform: this Linux machine's, or linux_amd64)",
  )
  .addOption(platformOption([...RUNTIMES.keys()], "a platform for --standalone"))
  .action(async (folder: string, options: InstallOptions) => {
    if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory()) {
      throw new Error(
        `${JSON.stringify(folder)} is not a folder. Give the folder that holds your .tf files.`,
      );
    }
    requireNoOlderPin(folder);
    const platforms = standalonePlatforms(options);
    installProvider(folder, { builds: await buildStandalone(platforms, progress) });
    const needs = options.standalone
      ? `\nIt needs no Node on ${platforms.join(" and ")}. On other platforms it does.`
      : "";
    console.log(`Installed ${PROVIDER_ADDRESS} ${MANIFEST.version} in ${resolve(folder)}.${needs}
Declare it, then run terraform init:

${REQUIREMENTS_HCL}${adviceFor(folder)}`);
  });
