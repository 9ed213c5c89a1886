// The outputs that a deploy would have written along with the adopted objects.
import { blockAddressOf } from "../../terraform/configuration";
import type { Graph } from "../../terraform/graph";
import { actionOf, isMarked, type Fields } from "../../terraform/plan-json";
import type { PlannedStack } from "../../terraform/planned-stack";
import type { Pair } from "./creates";

export interface Outputs {
  /** By name, in the form that state has. */
  readonly known: Fields;
  /** Whether a plan that is made after the adoption may know more. */
  readonly someWait: boolean;
}

/** An output is written only if it would be true now: if it rests on nothing that the next apply has yet to create or change. */
export function outputsAfter({ plan }: PlannedStack, pairs: readonly Pair[], graph: Graph): Outputs {
  const asDeclared = new Set(pairs.filter((it) => it.differences.length === 0).map((it) => it.resource));
  const pending = new Set(
    plan.resource_changes
      .filter((it) => it.mode === "managed" && actionOf(it) !== "no-op" && !asDeclared.has(it))
      .map(blockAddressOf),
  );
  const adopted = new Set(pairs.map(({ resource }) => blockAddressOf(resource)));
  const ids = new Set(pairs.map(({ live }) => live.id));

  const due = Object.entries(plan.output_changes).filter(([name, { actions, after }]) => {
    // An adopted id is true whatever else differs, and another stack may need it to make any plan.
    if (ids.has(after)) return true;
    const dependencies = graph.dependenciesOf(`output.${name}`);
    const isOurs =
      actions.includes("create") ||
      (actions.includes("update") && dependencies.some((it) => adopted.has(it)));
    return isOurs && !dependencies.some((it) => pending.has(it));
  });
  const known = due.flatMap(([name, { after: value, after_unknown: unknown }]) => {
    const { type, sensitive } = plan.planned_values.outputs[name] ?? {};
    return isMarked(unknown) || !type || (value ?? null) === null
      ? []
      : [[name, { value, type, sensitive }] as const];
  });
  return { known: Object.fromEntries(known), someWait: due.some(([, it]) => isMarked(it.after_unknown)) };
}
