// Turns an id into a reference: to a resource if the export has one, else to a look-up by name if one finds it.
import { CLUSTERS, NAMESPACES, STORAGE_CLASSES } from "../../../providers/astra/api/wire/topology";
import { parseConstraint } from "../../../providers/astra/inputs/roles";
import { Inventory } from "../../../providers/astra/store/inventory";
import type { Fields } from "../../../providers/plugin/values";
import { Block, type Model } from "./model";

export class Links {
  constructor(
    private readonly model: Model,
    private readonly inventory: Inventory,
  ) {}

  /** `values` are those of the object that refers to the target. */
  to(target: string, value: unknown, values: Fields): unknown {
    if (target === "astra_namespace") return this.toNamespaces(value as string[]);
    if (target === "astra_storage_class") return this.toStorageClass(value as string, values);
    return target === "astra_cluster"
      ? this.toCluster(value as string)
      : this.model.refer(target, value as string);
  }

  private toCluster(id: string): Block | string {
    const declared = this.model.refer("astra_cluster", id);
    const clusters = this.inventory.all(CLUSTERS);
    const name = clusters.find((it) => it.id === id)?.name;
    if (declared instanceof Block || !name || clusters.filter((it) => it.name === name).length > 1)
      return declared;
    return this.model.lookup("astra_cluster", id, name, { name });
  }

  private toStorageClass(id: string, values: Fields): Block | string {
    const name = this.inventory.all(STORAGE_CLASSES).find((it) => it.id === id)?.name;
    if (!name) return id;
    const cluster = this.toCluster(String(values.cluster_id));
    return this.model.lookup("astra_storage_class", id, `${String(values.name)} ${name}`, {
      cluster_id: cluster,
      name,
    });
  }

  /** A list with an entry that we cannot read is kept as it is. */
  private toNamespaces(constraints: string[]): (Block | string)[] {
    return constraints.every(parseConstraint)
      ? constraints.map((text) => this.toNamespace(text))
      : constraints;
  }

  /** A namespace look-up stands for the constraint that grants it with its contents. */
  private toNamespace(text: string): Block | string {
    const constraint = parseConstraint(text);
    if (constraint?.kind !== "id" || !constraint.contents) return text;
    const present = this.inventory
      .all(NAMESPACES)
      .filter(({ namespaceState }) => namespaceState !== "removed");
    const namespace = present.find(({ id }) => id === constraint.id);
    if (!namespace) return text;
    const { id, name, clusterID } = namespace;
    if (present.some((other) => other.id !== id && other.name === name && other.clusterID === clusterID))
      return text;
    const cluster = this.toCluster(clusterID);
    return this.model.lookup(
      "astra_namespace",
      id,
      `${cluster instanceof Block ? cluster.name : ""} ${name}`,
      { cluster_id: cluster, name },
    );
  }
}
