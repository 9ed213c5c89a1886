// Terraform skips a moved block whose destination is in state already, and then destroys what is at the old address.
import { shellWord } from "../../../../providers/astra/text/escapes";
import { blockAddressOf } from "../../terraform/configuration";
import type { ResourceChange } from "../../terraform/plan-json";
import type { PlannedStack } from "../../terraform/planned-stack";
import { labelOf } from "../../terraform/project";
import type { Pair } from "./creates";

/** The most that one moved block can move along with a resource: its outermost module, or else its own block. */
const reachOf = (resource: ResourceChange): string =>
  /^module\.[^.]+/.exec(blockAddressOf(resource))?.[0] ?? blockAddressOf(resource);

export function requireNoCancelledMove({ plan, workdir }: PlannedStack, pairs: readonly Pair[]): void {
  const written = new Set(pairs.map(({ resource }) => reachOf(resource)));
  const commands = plan.resource_changes.flatMap((it) =>
    it.previous_address && written.has(reachOf(it))
      ? `terraform state mv ${shellWord(it.previous_address)} ${shellWord(it.address)}`
      : [],
  );
  if (commands.length === 0) return;
  throw new Error(
    `${labelOf(workdir)} has a move that is not applied yet, into a module or resource that has objects to adopt. If those were in the state first, Terraform would skip the move, and destroy what is at the old address. Nothing was changed.\n\nMake the move in ${workdir.folder}, which changes only the state, and then run this again:\n${[...new Set(commands)].map((it) => `  ${it}`).join("\n")}`,
  );
}
