// Builds dist. With --no-types it leaves out the type declarations, which take longer than all the rest.
import { chmodSync, readdirSync, rmSync } from "node:fs";
import { join, resolve } from "node:path";
import { build } from "esbuild";
import { bundlePlugin } from "./bundle-plugin";
import { emitDeclarations } from "./declarations";

const sourcesIn = (folder: string): string[] =>
  readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((file) => file.endsWith(".ts") && !file.endsWith(".d.ts"))
    .map((file) => join(folder, file));

async function compileLibrary(): Promise<void> {
  await build({
    entryPoints: ["lib", "providers"].flatMap(sourcesIn),
    outdir: "dist",
    format: "cjs",
    platform: "node",
    target: "node20",
    // As require(), since import() would need each file's extension.
    supported: { "dynamic-import": false },
    logLevel: "warning",
  });
}

async function main(): Promise<void> {
  process.chdir(resolve(__dirname, ".."));
  rmSync("dist", { recursive: true, force: true });
  await Promise.all([
    compileLibrary(),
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
