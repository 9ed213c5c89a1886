// The files of a new project, as `init` and `export` write them.
import { randomUUID } from "node:crypto";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { quote } from "../../../providers/astra/inputs/input-error";
import { copyPackageTo, MANIFEST, PACKAGE_ROOT } from "../../install/package";
import { capture } from "./subprocess";
import type { Context } from "../terminal/context";

/** The content of each file, by its path in the project. */
export type Files = Record<string, string>;

export const json = (value: object): string => `${JSON.stringify(value, null, 2)}\n`;

export const GITIGNORE = `node_modules/
cdktf.out/
.terraform/
terraform.d/
.terragrunt-cache/
# State and plans list every user and role, and can hold tokens.
*.tfstate
*.tfstate.*
*.tfplan
plan.json
plan.enc
# These hold secrets. config.yaml is NetApp's toolkit's.
*.token
*.env
*.nlf
*.tfvars
*.tfvars.json
kubeconfigs/
service-account.json
config.yaml
`;

/** With `core.autocrlf`, git would write line ends that no shell runs. */
const GITATTRIBUTES = "*.sh text eol=lf\n";

const WORKFLOWS = "examples/workflows";

/** No CI service runs them in `ci/`, so they wait there until the project has a backend and secrets. */
const workflowFiles = (): Files =>
  Object.fromEntries(
    readdirSync(join(PACKAGE_ROOT, WORKFLOWS)).map((name) => [
      `ci/${name}`,
      readFileSync(join(PACKAGE_ROOT, WORKFLOWS, name), "utf8"),
    ]),
  );

/** What a CDKTF project needs around its `main.ts`. */
export const typescriptProject = (): Files => ({
  ...workflowFiles(),
  ".gitattributes": GITATTRIBUTES,
  "cdktf.json": json({
    language: "typescript",
    app: "node --import tsx main.ts",
    projectId: randomUUID(),
    sendCrashReports: "false",
  }),
  "tsconfig.json": json({
    compilerOptions: {
      module: "node16",
      target: "es2022",
      strict: true,
      noEmit: true,
      skipLibCheck: true,
      resolveJsonModule: true,
    },
    include: ["*.ts"],
  }),
  "package.json": json({
    name: "astra-account",
    private: true,
    dependencies: {
      cdktf: "0.21.0",
      [MANIFEST.name]: `file:vendor/${MANIFEST.name}-${MANIFEST.version}.tgz`,
      constructs: "10.4.2",
    },
    devDependencies: { "cdktf-cli": "0.21.0", tsx: "^4.20.0" },
  }),
});

export function requireEmptyFolder(folder: string): void {
  const found = statSync(folder, { throwIfNoEntry: false });
  if (!found || (found.isDirectory() && readdirSync(folder).every((name) => name === ".git"))) return;
  throw new Error(
    `${quote(folder)} exists and is not an empty folder. Nothing was overwritten. Choose a new folder.`,
  );
}

export function writeFiles(folder: string, files: Files): void {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content, { flag: "wx" });
  }
}

/**
 * Packs this package into the project, so that the project installs the code that wrote it, not a registry's package of
 * the same name.
 */
export async function vendorPackage(context: Context, folder: string): Promise<void> {
  const scratch = mkdtempSync(join(context.temporaryFolder, "cdktf-astra-"));
  try {
    copyPackageTo(scratch);
    writeFileSync(
      join(scratch, "package.json"),
      json({ ...MANIFEST, scripts: undefined, devDependencies: undefined }),
    );
    mkdirSync(join(folder, "vendor"));
    await capture(
      context,
      "Packing the package",
      "npm",
      ["pack", "--offline", "--no-update-notifier", "--pack-destination", join(folder, "vendor")],
      { cwd: scratch },
    );
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}
