// Builds dist. With --no-types it leaves out the type declarations, which take longer than all the rest.
import { chmodSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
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

/** Users load the simulator, and tests also the provider's modules, file by file. */
async function compileModules(): Promise<void> {
  await build({ ...COMMON, entryPoints: ["lib/simulator", "providers"].flatMap(sourcesIn), outdir: "dist" });
}

/** Loading our files and zod's one by one would slow each synth and each command. Other dependencies stay outside. */
async function bundle(entryPoint: string, options: BuildOptions = {}): Promise<void> {
  const { name, dependencies, peerDependencies } = JSON.parse(readFileSync("package.json", "utf8")) as {
    name: string;
    dependencies: object;
    peerDependencies: object;
  };
  const outdir = join("dist", dirname(entryPoint));
  const { metafile } = await build({
    ...COMMON,
    ...options,
    entryPoints: [entryPoint],
    outdir,
    bundle: true,
    external: [name, ...Object.keys({ ...dependencies, ...peerDependencies }).filter((it) => it !== "zod")],
    metafile: true,
  });
  writeFileSync(join(outdir, "THIRD_PARTY_LICENSES"), bundledLicenses(Object.keys(metafile.inputs)));
}

async function main(): Promise<void> {
  process.chdir(resolve(__dirname, ".."));
  rmSync("dist", { recursive: true, force: true });
  await Promise.all([
    compileModules(),
    // Bundling would rename the construct classes, whose names users see.
    bundle("lib/index.ts", { keepNames: true }),
    bundle("lib/cli/main.ts"),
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
