// Checks the programs that a deploy needs.
import { arch, platform } from "node:os";
import { findEngine, findOnPath } from "../../terraform/find-engine";
import { withoutInheritedFlags } from "../../terraform/inherited-flags";
import { capture } from "../../terraform/subprocess";
import { check, detailOf, type Check } from "./check";
import type { Context } from "../../terminal/context";

const isAtLeast = (version: string, oldest: string): boolean =>
  version.localeCompare(oldest, "en", { numeric: true }) >= 0;

const OLDEST_NODE = "20.19";
const OLDEST_ENGINE = "1.5";
const WRITE_ONLY_ENGINE = "1.11";

const outputOf = (context: Context, command: string, ...args: string[]): Promise<string> =>
  capture(context, command, command, args, {
    env: { ...withoutInheritedFlags(context.env), CHECKPOINT_DISABLE: "1" },
  });

/** The provider runs on the Node that is on PATH, which need not be this one. */
async function checkNode(context: Context): Promise<Check> {
  const fix = `Install Node ${OLDEST_NODE} or later, and put it on PATH.`;
  const path = findOnPath("node", context);
  const version =
    path && /\d+\.\d+\.\d+/.exec(await outputOf(context, path, "--version").catch(() => ""))?.[0];
  if (!version) return check("node", "failed", "not on PATH", fix);
  const found = `${version} on ${platform()} ${arch()}`;
  return isAtLeast(version, OLDEST_NODE)
    ? check("node", "ok", found)
    : check("node", "failed", `${found} is too old`, fix);
}

/** Terraform takes the provider's first line of output for its handshake. */
async function checkPreloads(context: Context): Promise<Check[]> {
  const path = context.env.NODE_OPTIONS && findOnPath("node", context);
  if (!path) return [];
  const fix =
    'Make it print to stderr only. Or run Terraform without it, as in "NODE_OPTIONS= npx cdktf deploy".';
  const finding = await outputOf(context, path, "--eval", "0").then(
    (output) => output && "NODE_OPTIONS loads code that prints",
    () => "Node does not start with NODE_OPTIONS",
  );
  return finding
    ? [
        check(
          "node options",
          "failed",
          finding,
          `Terraform then reports "Unrecognized remote plugin message". ${fix}`,
        ),
      ]
    : [];
}

async function checkEngine(context: Context): Promise<Check> {
  const fix = `Install Terraform or OpenTofu ${OLDEST_ENGINE} or later, or set TERRAFORM_BINARY_NAME.`;
  const engine = findEngine(context);
  if (!engine) return check("engine", "failed", "neither terraform nor tofu is on PATH", fix);
  try {
    const [, name, version] =
      /(Terraform|OpenTofu) v(\d+\.\d+\.\d+)/.exec(await outputOf(context, engine, "version")) ?? [];
    if (!name || !version) return check("engine", "failed", "it is neither Terraform nor OpenTofu", fix);
    if (!isAtLeast(version, OLDEST_ENGINE))
      return check("engine", "failed", `${name} ${version} is too old`, fix);
    const limit = isAtLeast(version, WRITE_ONLY_ENGINE) ? "" : ", without value_wo and Secret.fromVariable";
    return check("engine", "ok", `${name} ${version}${limit}`);
  } catch (error) {
    return check("engine", "failed", "it does not run", `${detailOf(error)}\n${fix}`);
  }
}

export const checkMachine = async (context: Context): Promise<Check[]> => [
  await checkNode(context),
  ...(await checkPreloads(context)),
  await checkEngine(context),
];
