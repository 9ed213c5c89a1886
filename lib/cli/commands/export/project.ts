// The files around the exported code.
import {
  BIND_DN_PLACEHOLDER,
  KEY_PLACEHOLDER,
} from "../../../../providers/astra/infrastructure/credential/placeholders";
import { typescriptProject, GITIGNORE } from "../../terraform/new-project";
import { line, toMarkdown } from "../../terminal/line";
import { hclFiles } from "./hcl";
import { IMPORTS_FILE } from "./imports";
import { SEED, ValueFile, type Model, type ExportedAccount, type Placeholder } from "./model";
import { PEOPLE_FILE } from "./people";
import { typescriptFiles } from "./typescript";

export type Format = "ts" | "hcl";

export const FIRST_STEPS: Record<Format, readonly string[]> = {
  ts: ["npm install", "npx cdktf deploy"],
  hcl: ["terraform init", "terraform apply"],
};

function readme(placeholders: readonly Placeholder[], notes: readonly string[], format: Format): string {
  const version =
    format === "ts" ? 'Secret.fromEnv("NAME", { version: 1 })' : '{ env = "NAME", version = 1 }';
  const next =
    format === "hcl"
      ? "\nOn another machine, run `cdktf-astra install .` first.\n"
      : `\nThen delete \`${IMPORTS_FILE}\`. People are in \`${PEOPLE_FILE}\`.\n`;
  const passwords = `
## Passwords

Users keep their passwords. A new local user's first password is derived from the variable \`${SEED.env}\`.
Make that once with \`openssl rand -hex 32\`, and keep it secret. \`cdktf-astra first-password EMAIL\` prints a first password.
`;
  const secrets = `
## Secrets

Astra never reveals a secret, so each is a placeholder that names an environment variable. None is read,
and nothing in Astra is overwritten, until you give it a version: \`${version}\`.
Before that, correct any \`${BIND_DN_PLACEHOLDER}\` or \`${KEY_PLACEHOLDER}\` beside it.

${placeholders.map(({ env, meaning }) => `- ${toMarkdown(line`${env}: the ${meaning}`)}\n`).join("")}`;
  const noted = `\n## Notes\n\n${notes.map((note) => `- ${toMarkdown(line`${note}`)}\n`).join("")}`;
  return `# Astra Control account

With \`ASTRA_TOKEN\` set, this adopts the account. The first plan holds only imports.

\`\`\`sh
${FIRST_STEPS[format].join("\n")}
\`\`\`
${next}${passwords}${placeholders.length > 0 ? secrets : ""}${notes.length > 0 ? noted : ""}`;
}

export function projectFiles(model: Model, target: ExportedAccount, format: Format): Record<string, string> {
  const files = model.blocks
    .flatMap(({ attributes }) => Object.values(attributes))
    .filter((it) => it instanceof ValueFile);
  return {
    ...(format === "ts"
      ? { ...typescriptFiles(model, target), ...typescriptProject() }
      : hclFiles(model, target)),
    ...Object.fromEntries(files.map(({ path, content }) => [path, content])),
    "README.md": readme(model.placeholders, model.notes, format),
    ".gitignore": GITIGNORE,
  };
}
