// Tells whether a plan covers all of its configuration. With -target, -exclude or -refresh-only it does not.
import { actionOf, isManagedAstra, type ConfigModule, type Expression } from "./plan-json";
import type { PlannedStack } from "./planned-stack";

interface Repeatable {
  readonly for_each_expression?: Expression;
  readonly count_expression?: Expression;
}

/** False if the block may have no instance. A plan shows the value of a loop only if it is a constant. */
function hasInstances({ for_each_expression: each, count_expression: count }: Repeatable): boolean {
  if (each)
    return typeof each.constant_value === "object" && Object.keys(each.constant_value ?? {}).length > 0;
  return !count || Number(count.constant_value) > 0;
}

const astraBlocksWithInstances = ({
  resources,
  module_calls: calls = {},
}: ConfigModule): ConfigModule["resources"] => [
  ...resources.filter((it) => it.address.startsWith("astra_") && hasInstances(it)),
  ...Object.values(calls)
    .filter(hasInstances)
    .flatMap(({ module }) => astraBlocksWithInstances(module)),
];

/** Not every engine says so itself. But a whole plan has an entry for each object in state, and for each block. */
export function isComplete({ plan, state, configuration }: PlannedStack): boolean {
  const changes = plan.resource_changes.filter(isManagedAstra);
  const addresses = new Set(
    changes.flatMap(({ address, previous_address: previous }) => [address, previous]),
  );
  if (plan.complete === false || state.filter(isManagedAstra).some(({ address }) => !addresses.has(address)))
    return false;
  const isDestroy = changes.length > 0 && changes.every((it) => actionOf(it) === "delete");
  const planned = new Set(changes.map((it) => configuration.blockOf(it)));
  return isDestroy || astraBlocksWithInstances(plan.configuration.root_module).every((it) => planned.has(it));
}
