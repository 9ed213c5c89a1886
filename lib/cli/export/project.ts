// The files around the exported code.
import { randomUUID } from "node:crypto";
import { cpSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import {
  BIND_DN_PLACEHOLDER,
  KEY_PLACEHOLDER,
} from "../../../providers/astra/infrastructure/credential/placeholders";
import { MANIFEST, PACKAGE_ROOT } from "../../install/package";
import { capture, scratchParent } from "../engine/run";
import { line, toMarkdown } from "../report/line";
import { hclFiles } from "./hcl";
import { ValueFile, type Model, type ExportedAccount } from "./model";
import { typescriptProgram } from "./typescript";

export type Format = "ts" | "hcl";

export const FIRST_STEPS: Record<Format, readonly string[]> = {
  ts: ["npm install", "npx cdktf deploy"],
  hcl: ["terraform init", "terraform apply"],
};

const TARBALL = `vendor/${MANIFEST.name}-${MANIFEST.version}.tgz`;

const json = (value: object): string => `${JSON.stringify(value, null, 2)}\n`;

function readme({ placeholders, notes }: Model, format: Format): string {
  const version =
    format === "ts" ? 'Secret.fromEnv("NAME", { version: 1 })' : '{ env = "NAME", version = 1 }';
  const reinstall = format === "hcl" ? "\nOn another machine, run `cdktf-astra install .` first.\n" : "";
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
${reinstall}${placeholders.length > 0 ? secrets : ""}${notes.length > 0 ? noted : ""}`;
}

function typescriptFiles(model: Model, target: ExportedAccount): Record<string, string> {
  return {
    "main.ts": typescriptProgram(model, target),
    "cdktf.json": json({
      language: "typescript",
      app: "node --import tsx main.ts",
      projectId: randomUUID(),
      sendCrashReports: "false",
    }),
    "tsconfig.json": json({
      compilerOptions: { module: "node16", target: "es2022", strict: true, noEmit: true, skipLibCheck: true },
      include: ["main.ts"],
    }),
    "package.json": json({
      name: "astra-account",
      private: true,
      dependencies: { cdktf: "0.21.0", [MANIFEST.name]: `file:${TARBALL}`, constructs: "10.4.2" },
      devDependencies: { "cdktf-cli": "0.21.0", tsx: "^4.20.0" },
    }),
  };
}

export function projectFiles(model: Model, target: ExportedAccount, format: Format): Record<string, string> {
  const files = model.blocks
    .flatMap(({ attributes }) => Object.values(attributes))
    .filter((it) => it instanceof ValueFile);
  return {
    ...(format === "ts" ? typescriptFiles(model, target) : hclFiles(model, target)),
    ...Object.fromEntries(files.map(({ path, content }) => [path, content])),
    "README.md": readme(model, format),
    ".gitignore": "node_modules/\ncdktf.out/\n.terraform/\nterraform.d/\n*.tfstate\n*.tfstate.*\n",
  };
}

/**
 * Packs this package into the project, so that the project installs the code that wrote it, not a registry's package of
 * the same name.
 */
export async function vendorPackage(folder: string): Promise<void> {
  const scratch = mkdtempSync(join(scratchParent(), "cdktf-astra-"));
  try {
    cpSync(join(PACKAGE_ROOT, "dist"), join(scratch, "dist"), { recursive: true });
    writeFileSync(
      join(scratch, "package.json"),
      json({ ...MANIFEST, scripts: undefined, devDependencies: undefined }),
    );
    mkdirSync(join(folder, "vendor"));
    await capture(
      "Packing the package",
      "npm",
      ["pack", "--offline", "--no-update-notifier", "--pack-destination", join(folder, "vendor")],
      { cwd: scratch },
    );
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}
