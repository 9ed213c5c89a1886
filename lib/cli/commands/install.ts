import { existsSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { Command } from "commander";
import { isInTerragruntCache } from "../../../providers/astra/inputs/project-folder";
import { shellWord } from "../../../providers/astra/text/escapes";
import { installProvider, PLATFORM } from "../../install/install";
import { MANIFEST, PROVIDER_ADDRESS, REQUIREMENTS_HCL } from "../../install/package";
import { RUNTIMES } from "../../install/runtime";
import { buildStandalone } from "../../install/standalone";
import { requireNoOlderPin } from "../../install/version-pins";
import { platformOption } from "../terminal/arguments";
import type { Context, Subcommand } from "../terminal/context";
import { EXIT } from "../terminal/exit-codes";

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

function adviceFor(context: Context, dir: string): string {
  const folder = resolve(context.folder, dir);
  if (existsSync(join(folder, "terragrunt.hcl")) && !isInTerragruntCache(folder)) return TERRAGRUNT_ADVICE;
  return folder === context.folder ? "" : chdirAdvice(dir);
}

interface InstallArguments {
  readonly dir: string;
  readonly standalone?: boolean;
  readonly platform?: readonly string[];
}

function standalonePlatforms({ standalone, platform }: InstallArguments): readonly string[] {
  if (standalone) return platform ?? [RUNTIMES.has(PLATFORM) ? PLATFORM : "linux_amd64"];
  if (!platform) return [];
  throw new Error(
    "--platform chooses which builds bring their own Node. Add --standalone, or leave out --platform.",
  );
}

async function run(args: InstallArguments, context: Context): Promise<number> {
  const { dir } = args;
  const folder = resolve(context.folder, dir);
  if (dir === "" || !statSync(folder, { throwIfNoEntry: false })?.isDirectory()) {
    throw new Error(`${JSON.stringify(dir)} is not a folder. Give the folder that holds your .tf files.`);
  }
  requireNoOlderPin(dir, context);
  const platforms = standalonePlatforms(args);
  installProvider(folder, { builds: await buildStandalone(platforms, context) });
  const needs = args.standalone
    ? `\nIt needs no Node on ${platforms.join(" and ")}. On other platforms it does.`
    : "";
  context.terminal.print(`Installed ${PROVIDER_ADDRESS} ${MANIFEST.version} in ${folder}.${needs}
Declare it, then run terraform init:

${REQUIREMENTS_HCL}${adviceFor(context, dir)}`);
  return EXIT.ok;
}

export const installCommand: Subcommand<InstallArguments> = {
  declare: () =>
    new Command("install")
      .description("make the provider available to a folder of plain HCL")
      .argument("<dir>", "the folder that you run terraform in")
      .option(
        "--standalone",
        "include Node, for machines that lack it (default platform: this Linux machine's, or linux_amd64)",
      )
      .addOption(platformOption([...RUNTIMES.keys()], "a platform for --standalone")),
  run,
};
