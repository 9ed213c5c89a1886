// Builds dist. With --no-types it leaves out the type declarations, which take longer than all the rest.
import { chmodSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { build, type BuildOptions } from "esbuild";
import { bundledLicenses, bundlePlugin } from "./bundle-plugin";
import { emitDeclarations } from "./declarations";

const sourcesIn = (folder: string): string[] =>
  readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((file) => file.endsWith(".ts") && !file.endsWith(".d.ts"))
    .map((file) => join(folder, file));

const COMMON: BuildOptions = {
  format: "cjs",
  platform: "node",
  target: "node20",
  // As require(), since import() would need each file's extension.
  supported: { "dynamic-import": false },
  logLevel: "warning",
};

const CLI_FOLDER = join("lib", "cli");

async function compileLibrary(): Promise<void> {
  const entryPoints = ["lib", "providers"].flatMap(sourcesIn).filter((it) => !it.startsWith(CLI_FOLDER));
  await build({ ...COMMON, entryPoints, outdir: "dist" });
}

/** Loading our files and zod's one by one would take longer than many commands run. Other dependencies stay outside. */
async function bundleCommandLine(): Promise<void> {
  const { name, dependencies } = JSON.parse(readFileSync("package.json", "utf8")) as {
    name: string;
    dependencies: object;
  };
  const outdir = join("dist", CLI_FOLDER);
  const { metafile } = await build({
    ...COMMON,
    entryPoints: [join(CLI_FOLDER, "main.ts")],
    outdir,
    bundle: true,
    external: [name, ...Object.keys(dependencies).filter((it) => it !== "zod")],
    metafile: true,
  });
  writeFileSync(join(outdir, "THIRD_PARTY_LICENSES"), bundledLicenses(Object.keys(metafile.inputs)));
}

async function main(): Promise<void> {
  process.chdir(resolve(__dirname, ".."));
  rmSync("dist", { recursive: true, force: true });
  await Promise.all([
    compileLibrary(),
    bundleCommandLine(),
    bundlePlugin("astra", "providers/astra/main.ts", resolve("dist/plugin")),
    process.argv.includes("--no-types") || emitDeclarations("dist"),
  ]);
  // This comes last, because scripts/setup.sh takes an executable command for the sign of a finished build.
  chmodSync("dist/lib/cli/main.js", 0o755);
}

main().catch((error: unknown) => {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
});
