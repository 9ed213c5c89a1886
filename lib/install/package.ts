import { cpSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";

const manifestPath = require.resolve("cdktf-astra-control/package.json");

export const PACKAGE_ROOT = dirname(manifestPath);
export const PLUGIN_FOLDER = join(PACKAGE_ROOT, "dist", "plugin");
export const MANIFEST = JSON.parse(readFileSync(manifestPath, "utf8")) as { name: string; version: string };

/** Copies all that npm packs, except package.json. */
export function copyPackageTo(folder: string): void {
  for (const part of ["dist", "docs", "examples", "README.md", "CHANGELOG.md", "CONTRIBUTING.md"])
    cpSync(join(PACKAGE_ROOT, part), join(folder, part), { recursive: true });
}

/** Stored in users' state, so it never changes. Nobody else can publish under this host. */
export const PROVIDER_ADDRESS = "localhost/astra-control/astra";

/** What a configuration needs in order to use this release or a later one. */
export const REQUIREMENTS_HCL = `terraform {
  required_version = ">= 1.5"

  required_providers {
    astra = { source = "${PROVIDER_ADDRESS}", version = ">= ${MANIFEST.version}" }
  }
}`;
