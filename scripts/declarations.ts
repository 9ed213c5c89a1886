import { resolve } from "node:path";
import { run } from "./run";

/** Writes the type declarations of the package's two entry points. Checking the types is left to `npm run lint`. */
export async function emitDeclarations(folder: string): Promise<void> {
  const tsc = [require.resolve("typescript/bin/tsc"), "-p", "tsconfig.build.json", "--outDir", folder];
  await run(process.execPath, tsc, { cwd: resolve(__dirname, ".."), env: process.env });
}
