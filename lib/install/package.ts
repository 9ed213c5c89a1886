import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";

const manifestPath = require.resolve("cdktf-astra-control/package.json");

export const PACKAGE_ROOT = dirname(manifestPath);
export const PLUGIN_FOLDER = join(PACKAGE_ROOT, "dist", "plugin");
export const MANIFEST = JSON.parse(readFileSync(manifestPath, "utf8")) as { name: string; version: string };

/** Stored in users' state, so it never changes. Nobody else can publish under this host. */
export const PROVIDER_ADDRESS = "localhost/astra-control/astra";
