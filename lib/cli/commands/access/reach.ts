// Finds who reaches one namespace, and by which of their grants.
import { isInCluster, NAMESPACES, type Namespace } from "../../../../providers/astra/api/wire/topology";
import type { Inventory } from "../../../../providers/astra/core/catalog/inventory";
import { quote } from "../../../../providers/astra/inputs/input-error";
import { highestOnly, wayInto } from "../../../../providers/astra/inputs/roles";
import { didYouMean } from "../../../../providers/astra/text/nearest";
import type { Names } from "../../account/names";
import type { Reach, Row } from "../../view/principals";
import { allHeldBy, type HeldThrough } from "./held";

const existingIn = (inventory: Inventory): Namespace[] => inventory.all(NAMESPACES).filter(isInCluster);

const fullName = ({ clusterID, name }: Namespace, names: Names): string => `${names.of(clusterID)}/${name}`;

/** An empty list would pass for "nobody reaches it", so a name that no cluster has is an error. */
export function requireNamespace(wanted: string, inventories: readonly Inventory[], names: Names): void {
  const known = inventories.flatMap(existingIn).flatMap((it) => [it.name, fullName(it, names)]);
  if (known.includes(wanted)) return;
  throw new Error(
    `No managed cluster has the namespace ${quote(wanted)}. ${didYouMean(wanted, known)}Write NAME or CLUSTER/NAME, as "cdktf-astra coverage" lists them.`,
  );
}

function reachOf(target: Namespace, held: readonly HeldThrough[], names: Names): Reach[] {
  const labels = target.kubernetesLabels.map(({ name, value }) => `${name}=${value}`);
  const waysOf = ({ role, constraints, group }: HeldThrough): Omit<Reach, "mayNotApply">[] =>
    constraints
      .flatMap((it) => wayInto(it, target.id, labels) ?? [])
      .map((way) => ({ namespace: fullName(target, names), role, ...way, group }));
  const mayNotApply = highestOnly(held).flatMap(waysOf).length === 0;
  return held.flatMap(waysOf).map((it) => ({ ...it, mayNotApply }));
}

/** The rows of one account that reach the namespace. A bare name means that namespace on every cluster. */
export function reaching(wanted: string, rows: readonly Row[], inventory: Inventory, names: Names): Row[] {
  const targets = existingIn(inventory).filter((it) => [it.name, fullName(it, names)].includes(wanted));
  return rows.flatMap((row) => {
    const held = allHeldBy(row, inventory);
    const reach = targets.flatMap((it) => reachOf(it, held, names));
    return reach.length > 0 ? { ...row, reach } : [];
  });
}
