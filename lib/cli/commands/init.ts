import { resolve } from "node:path";
import { Command } from "commander";
import { SEED_VARIABLE } from "../../../providers/astra/identity/user/seed";
import { shellWord } from "../../../providers/astra/text/escapes";
import { MANIFEST } from "../../install/package";
import {
  GITIGNORE,
  json,
  requireEmptyFolder,
  typescriptProject,
  vendorPackage,
  writeFiles,
} from "../terraform/new-project";
import type { Context, Subcommand } from "../terminal/context";
import { EXIT } from "../terminal/exit-codes";

interface InitArguments {
  readonly dir: string;
}

const MAIN = `import { App, TerraformStack } from "cdktf";
import { addPeople, AstraProvider, importIds, Secret } from "${MANIFEST.name}";

const app = new App();
const stack = new TerraformStack(app, "astra");
new AstraProvider(stack, "astra", { strict: true });

addPeople(stack, "people.json", { firstPasswordSeed: Secret.fromEnv("${SEED_VARIABLE}") });

// "cdktf-astra adopt --imports imports.yaml" writes this file. Until it exists, this line does nothing.
importIds(stack, "imports.yaml");

app.synth();
`;

async function run({ dir }: InitArguments, context: Context): Promise<number> {
  const folder = resolve(context.folder, dir);
  requireEmptyFolder(folder);
  writeFiles(folder, {
    ...typescriptProject(),
    "main.ts": MAIN,
    "people.json": json({}),
    ".gitignore": GITIGNORE,
  });
  await vendorPackage(context, folder);
  context.terminal.print(`Wrote a project to ${dir}. Next:

  cd ${shellWord(dir)}
  npm install

Then list people in people.json, as in { "jo": { "email": "jo@example.com", "role": "viewer" } }.
Set ASTRA_ENDPOINT, ASTRA_ACCOUNT_ID and ASTRA_TOKEN. First passwords are derived from ${SEED_VARIABLE}.
Make that once with "openssl rand -hex 32", and keep it secret. Then run:

  npx cdktf deploy
  npx cdktf-astra first-password jo@example.com`);
  return EXIT.ok;
}

export const initCommand: Subcommand<InitArguments> = {
  declare: () =>
    new Command("init")
      .description("write a new CDKTF project to start from")
      .argument("<dir>", "a new or empty folder"),
  run,
};
