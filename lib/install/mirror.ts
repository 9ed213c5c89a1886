// Writes the static files of Terraform's network mirror protocol. The same folder also works as a filesystem mirror.
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { zipSync } from "fflate";
import { z } from "zod";
import { MANIFEST, PLUGIN_FOLDER, PROVIDER_ADDRESS } from "./package";
import {
  contentHash,
  EXECUTABLE,
  modeOf,
  readPluginFiles,
  sha256,
  sortedByName,
  type PluginFiles,
} from "./plugin-files";
import { buildStandalone } from "./standalone";
import type { Caller } from "./caller";

const versionsFile = z.looseObject({ versions: z.record(z.string(), z.looseObject({})) });
const archive = z.looseObject({ url: z.string(), hashes: z.array(z.string()).default([]) });
const archivesFile = z.looseObject({ archives: z.record(z.string(), archive) });

const UNIX = 3;
const REGULAR_FILE = 0o100000;
/** A zip stores local time, so this date gives the same bytes in every time zone. */
const FIXED_TIME = new Date(2000, 0, 1);

/** Lock files hold the zip's checksum. So this uses fflate, since the output of Node's zlib varies with the processor. */
function zip(files: PluginFiles): Uint8Array {
  const entries = sortedByName(files).map(([name, content]) => {
    const attrs = (REGULAR_FILE | modeOf(name)) * 2 ** 16;
    return [name, [content, { os: UNIX, attrs, mtime: FIXED_TIME }]] as [string, [Buffer, object]];
  });
  return zipSync(Object.fromEntries(entries));
}

function readIndex<T>(path: string, shape: z.ZodType<T>): T | undefined {
  if (!existsSync(path)) return undefined;
  try {
    return shape.parse(JSON.parse(readFileSync(path, "utf8").replace(/^\uFEFF/, "")));
  } catch {
    throw new Error(
      `${path} is not an index of a Terraform mirror, so nothing was written. Restore that file, or give another folder.`,
    );
  }
}

/** A server that is serving the mirror never sees half a file. */
function replaceFile(path: string, content: Uint8Array | string): void {
  writeFileSync(`${path}.partial`, content);
  renameSync(`${path}.partial`, path);
}

const asJson = (value: object): string => `${JSON.stringify(value, null, 2)}\n`;

const inOrder = <T>(record: Record<string, T>): Record<string, T> =>
  Object.fromEntries(Object.entries(record).sort(([left], [right]) => left.localeCompare(right, "en")));

/** Adds this version for some platforms, and keeps whatever else the mirror holds. Returns the provider's folder. */
export async function writeMirror(
  root: string,
  platforms: readonly string[],
  caller: Caller,
): Promise<string> {
  const { version } = MANIFEST;
  const folder = join(root, PROVIDER_ADDRESS);
  const versionsPath = join(folder, "index.json");
  const archivesPath = join(folder, `${version}.json`);
  const index = readIndex(versionsPath, versionsFile) ?? { versions: {} };
  const release = readIndex(archivesPath, archivesFile) ?? { archives: {} };

  const standalone = await buildStandalone(platforms, caller);
  const builds = platforms.map((platform) => {
    const files = standalone.get(platform) ?? readPluginFiles(PLUGIN_FOLDER);
    return { platform, files, hash: contentHash(files) };
  });
  const conflict = builds.find(
    ({ platform, hash }) => release.archives[platform]?.hashes.includes(hash) === false,
  );
  if (conflict) {
    throw new Error(
      `The mirror already has a different build of version ${version} for ${conflict.platform}, so nothing was written. Replacing it would break every lock file that holds its checksum. Give another folder, or delete ${archivesPath} if nobody uses that build.`,
    );
  }

  mkdirSync(folder, { recursive: true });
  for (const { platform, files, hash } of builds) {
    const url = `${EXECUTABLE}_${version}_${platform}.zip`;
    caller.terminal.progress(`Writing ${url}...`);
    const zipped = zip(files);
    replaceFile(join(folder, url), zipped);
    release.archives[platform] = { url, hashes: [hash, `zh:${sha256(zipped).toString("hex")}`] };
  }
  const archives = inOrder(release.archives);
  const sums = Object.values(archives).flatMap(({ url, hashes }) =>
    hashes.filter((hash) => hash.startsWith("zh:")).map((hash) => `${hash.slice("zh:".length)}  ${url}\n`),
  );
  replaceFile(join(folder, `${EXECUTABLE}_${version}_SHA256SUMS`), sums.join(""));
  // Each index comes after the files that it names, so an interrupted run leaves a mirror that works.
  replaceFile(archivesPath, asJson({ ...release, archives }));
  replaceFile(versionsPath, asJson({ ...index, versions: inOrder({ [version]: {}, ...index.versions }) }));
  return folder;
}
