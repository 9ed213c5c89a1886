// `npm run docs` writes docs/reference. With --check it fails if that would change anything.
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { ROOT } from "../engine";
import { mockDefaults } from "./mocks";
import { referencePages } from "./pages";

const FOLDER = join(ROOT, "docs", "reference");

/** The pages in this folder are not generated. */
const COMMANDS = "commands";

async function main(): Promise<void> {
  const pages = (await referencePages()).set("mocks/astra.tfmock.hcl", mockDefaults());
  if (process.argv.includes("--check")) {
    const existing = readdirSync(FOLDER, { recursive: true, encoding: "utf8" }).filter(
      (path) => path.includes(".") && !path.startsWith(COMMANDS),
    );
    const stale = [...new Set([...existing, ...pages.keys()])].filter(
      (path) =>
        !existsSync(join(FOLDER, path)) || readFileSync(join(FOLDER, path), "utf8") !== pages.get(path),
    );
    if (stale.length > 0)
      throw new Error(`These reference pages are stale: ${stale.join(", ")}. Run "npm run docs".`);
    return;
  }
  for (const name of readdirSync(FOLDER))
    if (name !== COMMANDS) rmSync(join(FOLDER, name), { recursive: true });
  for (const [path, markdown] of pages) {
    mkdirSync(dirname(join(FOLDER, path)), { recursive: true });
    writeFileSync(join(FOLDER, path), markdown);
  }
}

main().catch((error: unknown) => {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
});
