// Finds version constraints in a folder's configuration that exclude this release of the provider.
import { readFileSync } from "node:fs";
import { join, relative, resolve } from "node:path";
import type { Caller } from "./caller";
import { configurationFilesWithModules } from "./configuration-files";
import { MANIFEST, PROVIDER_ADDRESS } from "./package";

const COMMENT_OR_STRING = /("(?:[^"\\\n]|\\.)*")|(?:#|\/\/).*|\/\*[^]*?\*\//g;
const INNERMOST_BLOCK = /\{[^{}]*\}/g;
const VERSION_ARGUMENT = /\bversion"?\s*[=:]\s*"([^"]*)"/;

const numbersOf = (version: string): number[] => version.split(".").map(Number);

/** One clause of Terraform's constraint syntax. One that cannot be read is left for Terraform to judge. */
function allows(clause: string, version: string): boolean {
  const [, operator = "=", bound] = /^\s*(=|!=|[<>]=?|~>)?\s*v?(\d+(?:\.\d+){0,2})\s*$/.exec(clause) ?? [];
  if (!bound) return true;
  const wanted = numbersOf(bound);
  const differences = numbersOf(version).map((part, index) => part - (wanted[index] ?? 0));
  const order = differences.find((difference) => difference !== 0) ?? 0;
  if (operator === "~>") {
    const fixedParts = differences.slice(0, Math.max(wanted.length - 1, 1));
    return order >= 0 && fixedParts.every((difference) => difference === 0);
  }
  if (operator === "!=") return order !== 0;
  return operator.includes(order === 0 ? "=" : order > 0 ? ">" : "<");
}

function constraintsIn(file: string): string[] {
  const code = readFileSync(file, "utf8").replace(COMMENT_OR_STRING, "$1");
  return (code.match(INNERMOST_BLOCK) ?? [])
    .filter((block) => block.toLowerCase().includes(`"${PROVIDER_ADDRESS}"`))
    .flatMap((block) => VERSION_ARGUMENT.exec(block)?.[1] ?? []);
}

/** Installing removes the older plugin, after which `terraform init` would only say that no release matches. */
export function requireNoOlderPin(givenFolder: string, caller: Pick<Caller, "folder" | "env">): void {
  const { version } = MANIFEST;
  const folder = resolve(caller.folder, givenFolder);
  const asGiven = (file: string): string => join(givenFolder, relative(folder, file));
  const pins = configurationFilesWithModules(folder, caller.env).flatMap((file) =>
    constraintsIn(file)
      .filter((constraint) => !constraint.split(",").every((clause) => allows(clause, version)))
      .map(
        (constraint) =>
          `${asGiven(file)} asks for version ${JSON.stringify(constraint)} of the Astra provider.`,
      ),
  );
  if (pins.length === 0) return;
  throw new Error(
    `${pins.join("\n")}\nThis package has version ${version}, so nothing was installed. In required_providers, write version = "${version}" for astra, and run this command again.`,
  );
}
