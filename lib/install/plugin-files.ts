// The files of one build of the provider, as Terraform unpacks and checksums them.
import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

/** Contents by file name. A build is one flat folder. */
export type PluginFiles = ReadonlyMap<string, Buffer>;

/** The file that Terraform starts. */
export const EXECUTABLE = "terraform-provider-astra";
/** The copy of Node in a standalone build. */
export const RUNTIME = "node";

export const PLATFORMS: readonly string[] = ["linux_amd64", "linux_arm64", "darwin_amd64", "darwin_arm64"];

export const modeOf = (name: string): number => ([EXECUTABLE, RUNTIME].includes(name) ? 0o755 : 0o644);

export const readPluginFiles = (folder: string): PluginFiles =>
  new Map(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name))]));

export const sortedByName = (files: PluginFiles): [name: string, content: Buffer][] =>
  [...files].sort(([left], [right]) => (left < right ? -1 : 1));

export const sha256 = (data: Uint8Array | string): Buffer => createHash("sha256").update(data).digest();

/** Terraform's `h1:` checksum, which is the same for a folder and for a zip of it. */
export function contentHash(files: PluginFiles): string {
  const lines = sortedByName(files).map(([name, content]) => `${sha256(content).toString("hex")}  ${name}\n`);
  return `h1:${sha256(lines.join("")).toString("base64")}`;
}
