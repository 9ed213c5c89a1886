// Finds the programs that the demo, tests and benchmark run, and shields them from this machine's settings.
import { execFileSync, spawnSync } from "node:child_process";
import { cpSync, existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { findEngine } from "../lib/cli/terraform/find-engine";

export const ROOT = resolve(__dirname, "..");

/** Installs a folder of scripts/tools once; npm checks it against the hashes in its lock file. */
function installTool(name: string, file: string, ...more: string[]): string {
  const folder = join(ROOT, ".cache", name);
  const path = join(folder, "node_modules", file);
  if (!existsSync(path)) {
    cpSync(join(ROOT, "scripts", "tools", name), folder, { recursive: true });
    const flags = ["--ignore-scripts", "--no-bin-links", "--no-audit", "--no-fund", ...more];
    execFileSync("npm", ["ci", ...flags, "--prefix", folder], { cwd: folder, stdio: "pipe" });
  }
  return path;
}

/** Installs conda-forge's build of a program once, and returns its executable, or else what `place` holds. */
export function installFromCondaForge(
  name: string,
  version: string,
  executable: string,
  place = "bin",
): string {
  const folder = join(ROOT, ".cache", `${name}-${version}`);
  const path = join(folder, place, executable);
  if (existsSync(path)) return path;
  if (spawnSync("micromamba", ["--version"]).error) {
    throw new Error(`Installing ${name} ${version} needs micromamba, which is not on PATH.`);
  }
  const flags = ["--quiet", "--yes", "--override-channels", "--channel", "conda-forge"];
  execFileSync("micromamba", ["create", ...flags, "--prefix", folder, `${name}=${version}`], {
    stdio: "pipe",
  });
  return path;
}

/** This release has no write-only attributes, so the tests also cover an engine that lacks them. */
export const installOpenTofu = (): string => installFromCondaForge("opentofu", "1.9.1", "tofu");

/** The release that @cdktf/provider-null pins. Returns the folder that holds its versions. */
export const installNullProvider = (): string =>
  installFromCondaForge(
    "terraform-provider-null",
    "3.2.4",
    "null",
    "plugins/registry.terraform.io/hashicorp",
  );

const NODE_RELEASES = { 22: "22.22.3", 24: "24.16.0" };

export const installNode = (major: keyof typeof NODE_RELEASES): string =>
  installFromCondaForge("nodejs", NODE_RELEASES[major], "node");

export const installCdktn = (): string => installTool("cdktn", "cdktn-cli/bundle/bin/cdktn");

/** Returns the package's folder. It gets its peers from this project, so that an app has one copy of CDKTF. */
export const installVaultConstructs = (): string =>
  installTool("vault-constructs", "@cdktf/provider-vault", "--legacy-peer-deps");

/** cdktf-cli ships its native module only up to Node 22. Later releases get its fork, which has none. */
export const findOrInstallCli = (): string =>
  parseInt(process.versions.node) > 22
    ? installCdktn()
    : join(ROOT, "node_modules/cdktf-cli/bundle/bin/cdktf");

export function findOrInstallEngine(): string {
  try {
    return findEngine({ folder: process.cwd(), env: process.env }) ?? installOpenTofu();
  } catch (cause) {
    throw new Error("There is no terraform or tofu on PATH. Install either one, and run this again.", {
      cause,
    });
  }
}

const MACHINE_SETTINGS =
  /^(ASTRA|VAULT_|TF_|CDKTF_|NODE_EXTRA_CA_CERTS$|(HTTPS?|ALL|NO)_PROXY$|XDG_|FORCE_COLOR$)/i;

/** An environment in which nothing reaches beyond loopback. `home` is a scratch folder. */
export function isolatedEnv(engine: string, home: string): NodeJS.ProcessEnv {
  return {
    ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !MACHINE_SETTINGS.test(name))),
    HOME: home,
    TERRAFORM_BINARY_NAME: engine,
    TF_CLI_CONFIG_FILE: join(ROOT, "scripts", "terraformrc"),
    TF_IN_AUTOMATION: "1",
    CHECKPOINT_DISABLE: "1",
    DISABLE_VERSION_CHECK: "true",
    CI: "true",
  };
}
