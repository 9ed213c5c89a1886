import { execFileSync } from "node:child_process";
import { chmodSync, rmSync } from "node:fs";
import { resolve } from "node:path";
import { bundlePlugin } from "./bundle-plugin";

async function main(): Promise<void> {
  process.chdir(resolve(__dirname, ".."));
  rmSync("dist", { recursive: true, force: true });
  execFileSync(process.execPath, [require.resolve("typescript/bin/tsc"), "-p", "tsconfig.build.json"], {
    stdio: "inherit",
  });
  chmodSync("dist/lib/cli/main.js", 0o755);
  await bundlePlugin("astra", "providers/astra/main.ts", resolve("dist/plugin"));
}

main().catch((error: unknown) => {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
});
