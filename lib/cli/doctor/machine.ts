// Checks the programs that a deploy needs.
import { findEngine, findOnPath } from "../engine/find";
import { withoutInheritedFlags } from "../engine/inherited-flags";
import { capture } from "../engine/run";
import { check, detailOf, type Check } from "./check";

const isAtLeast = (version: string, oldest: string): boolean =>
  version.localeCompare(oldest, "en", { numeric: true }) >= 0;

const OLDEST_NODE = "20.19";
const OLDEST_ENGINE = "1.5";
const WRITE_ONLY_ENGINE = "1.11";

const outputOf = (command: string, ...args: string[]): Promise<string> =>
  capture(command, command, args, {
    env: { ...withoutInheritedFlags(process.env), CHECKPOINT_DISABLE: "1" },
  });

/** The provider runs on the Node that is on PATH, which need not be this one. */
async function checkNode(): Promise<Check> {
  const fix = `Install Node ${OLDEST_NODE} or later, and put it on PATH.`;
  const path = findOnPath("node");
  const version = path && /\d+\.\d+\.\d+/.exec(await outputOf(path, "--version").catch(() => ""))?.[0];
  if (!version) return check("node", "failed", "not on PATH", fix);
  const found = `${version} on ${process.platform} ${process.arch}`;
  return isAtLeast(version, OLDEST_NODE)
    ? check("node", "ok", found)
    : check("node", "failed", `${found} is too old`, fix);
}

/** Terraform takes the provider's first line of output for its handshake. */
async function checkPreloads(): Promise<Check[]> {
  const path = process.env.NODE_OPTIONS && findOnPath("node");
  if (!path) return [];
  const fix =
    'Make it print to stderr only. Or run Terraform without it, as in "NODE_OPTIONS= npx cdktf deploy".';
  const finding = await outputOf(path, "--eval", "0").then(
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

async function checkEngine(): Promise<Check> {
  const fix = `Install Terraform or OpenTofu ${OLDEST_ENGINE} or later, or set TERRAFORM_BINARY_NAME.`;
  const engine = findEngine();
  if (!engine) return check("engine", "failed", "neither terraform nor tofu is on PATH", fix);
  try {
    const [, name, version] =
      /(Terraform|OpenTofu) v(\d+\.\d+\.\d+)/.exec(await outputOf(engine, "version")) ?? [];
    if (!name || !version) return check("engine", "failed", "it is neither Terraform nor OpenTofu", fix);
    if (!isAtLeast(version, OLDEST_ENGINE))
      return check("engine", "failed", `${name} ${version} is too old`, fix);
    const limit = isAtLeast(version, WRITE_ONLY_ENGINE) ? "" : ", without value_wo and Secret.fromVariable";
    return check("engine", "ok", `${name} ${version}${limit}`);
  } catch (error) {
    return check("engine", "failed", "it does not run", `${detailOf(error)}\n${fix}`);
  }
}

export const checkMachine = async (): Promise<Check[]> => [
  await checkNode(),
  ...(await checkPreloads()),
  await checkEngine(),
];
