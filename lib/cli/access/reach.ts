// Finds who reaches one namespace, and by which of their grants.
import { ROLE_BINDINGS } from "../../../providers/astra/api/wire/identity";
import { isInCluster, NAMESPACES, type Namespace } from "../../../providers/astra/api/wire/topology";
import type { Inventory } from "../../../providers/astra/core/catalog/inventory";
import { quote } from "../../../providers/astra/inputs/input-error";
import { EVERYTHING, formatConstraint, parseConstraint } from "../../../providers/astra/inputs/roles";
import { didYouMean } from "../../../providers/astra/text/nearest";
import type { Names } from "../account/names";
import type { Reach, Row } from "../view/principals";

type Way = Pick<Reach, "by" | "label" | "contents">;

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

/** Every scope that reaches the namespace, by the words in which a row gives that scope. */
function waysInto({ id, kubernetesLabels }: Namespace, inventory: Inventory, names: Names): Map<string, Way> {
  const ways = new Map<string, Way>();
  const add = (constraint: string, by: Way["by"], contents = true, label: string | null = null): void =>
    void ways.set(names.ofConstraint(constraint), { by, label, contents });
  for (const constraint of inventory.all(ROLE_BINDINGS).flatMap((it) => it.roleConstraints))
    if (!parseConstraint(constraint)) add(constraint, "unknown");
  add(EVERYTHING, "account");
  for (const contents of [true, false]) {
    add(formatConstraint({ kind: "all", contents }), "all-namespaces", contents);
    add(formatConstraint({ kind: "id", id, contents }), "name", contents);
    for (const label of kubernetesLabels.map(({ name, value }) => `${name}=${value}`))
      add(formatConstraint({ kind: "label", label, contents }), "label", contents, label);
  }
  return ways;
}

/** The rows of one account that reach the namespace. A bare name means that namespace on every cluster. */
export function reaching(wanted: string, rows: readonly Row[], inventory: Inventory, names: Names): Row[] {
  const targets = existingIn(inventory)
    .filter((it) => [it.name, fullName(it, names)].includes(wanted))
    .map((it) => ({ namespace: fullName(it, names), ways: waysInto(it, inventory, names) }));
  return rows.flatMap((row) => {
    const held = [
      ...row.grants.map((it) => ({ ...it, group: null })),
      ...(row.groups ?? []).map((it) => ({ ...it, group: it.name })),
    ];
    const reach = targets.flatMap(({ namespace, ways }) =>
      held.flatMap(({ role, scope, group }) =>
        scope.flatMap((it) => ways.get(it) ?? []).map((way) => ({ namespace, role, ...way, group })),
      ),
    );
    return reach.length > 0 ? { ...row, reach } : [];
  });
}
