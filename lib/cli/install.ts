import { statSync } from "node:fs";
import { resolve } from "node:path";
import { Command } from "commander";
import { shellWord } from "../../providers/astra/text/escapes";
import { installProvider } from "../install/install";
import { MANIFEST, PROVIDER_ADDRESS } from "../install/package";
import { requireNoOlderPin } from "../install/version-pins";

const chdirAdvice = (folder: string): string => `

Run init inside that folder: with -chdir, Terraform does not find the provider. If it is your only one, this also works:

terraform -chdir=${shellWord(folder)} init -plugin-dir=terraform.d/plugins`;

export const installCommand: Command = new Command("install")
  .description("make the provider available to a folder of plain HCL")
  .argument("<dir>", "the folder that you run terraform in")
  .action((folder: string) => {
    if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory()) {
      throw new Error(
        `${JSON.stringify(folder)} is not a folder. Give the folder that holds your .tf files.`,
      );
    }
    requireNoOlderPin(folder);
    installProvider(folder);
    console.log(`Installed ${PROVIDER_ADDRESS} ${MANIFEST.version} in ${resolve(folder)}.
Declare it, then run terraform init:

terraform {
  required_providers {
    astra = { source = "${PROVIDER_ADDRESS}" }
  }
}${resolve(folder) === process.cwd() ? "" : chdirAdvice(folder)}`);
  });
