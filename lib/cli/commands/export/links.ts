// Turns an id into a reference: to a resource if the export has one, else to a look-up by name if one finds it.
import { groupBy } from "../../../../providers/astra/api/group-by";
import type { Item } from "../../../../providers/astra/api/wire/kind";
import { isInCluster, NAMESPACES, STORAGE_CLASSES } from "../../../../providers/astra/api/wire/topology";
import { namingAttribute, typeNamed } from "../../../../providers/astra/catalog";
import type { Inventory } from "../../../../providers/astra/core/catalog/inventory";
import { parseConstraint } from "../../../../providers/astra/inputs/roles";
import type { Fields } from "../../../../providers/plugin/values";
import { textIn } from "../../terraform/plan-json";
import { Block, type Model } from "./model";

export class Links {
  private readonly namesakes = new Map<string, Map<string | undefined, Item[]>>();

  constructor(
    private readonly model: Model,
    private readonly inventory: Inventory,
  ) {}

  /** `values` are those of the object that refers to the target. */
  to(target: string, value: unknown, values: Fields): unknown {
    if (target === "astra_namespace") return this.toNamespaces(value as string[]);
    if (target === "astra_storage_class") return this.toStorageClass(value as string, values);
    return this.toObject(target, value as string);
  }

  nameOf(type: string, id: string): string | undefined {
    const entry = typeNamed(type)?.catalog;
    const item = entry && this.inventory.get(entry.kind, id);
    const state = item ? entry.toState(item) : null;
    return textIn(state, namingAttribute(type, state) ?? "");
  }

  toObject(type: string, id: string): Block | string {
    const declared = this.model.refer(type, id);
    const entry = typeNamed(type)?.catalog;
    if (declared instanceof Block || !entry || entry.export === "never" || !entry.export.lookup)
      return declared;
    const namesakes =
      this.namesakes.get(type) ?? groupBy(this.inventory.all(entry.kind), (it) => this.nameOf(type, it.id));
    this.namesakes.set(type, namesakes);
    const name = this.nameOf(type, id);
    const [item, another] = namesakes.get(name) ?? [];
    if (!name || !item || another) return id;
    return this.model.lookup(type, id, entry.export.label?.(item) ?? name, {
      [entry.namedBy?.[0] ?? "name"]: name,
    });
  }

  private toStorageClass(id: string, values: Fields): Block | string {
    const name = this.inventory.all(STORAGE_CLASSES).find((it) => it.id === id)?.name;
    if (!name) return id;
    const cluster = this.toObject("astra_cluster", String(values.cluster_id));
    return this.model.lookup(
      "astra_storage_class",
      `${id} ${String(values.cluster_id)}`,
      `${String(values.name)} ${name}`,
      {
        cluster_id: cluster,
        name,
      },
    );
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
    const present = this.inventory.all(NAMESPACES).filter(isInCluster);
    const namespace = present.find(({ id }) => id === constraint.id);
    if (!namespace) return text;
    const { id, name, clusterID } = namespace;
    if (present.some((other) => other.id !== id && other.name === name && other.clusterID === clusterID))
      return text;
    const cluster = this.toObject("astra_cluster", clusterID);
    return this.model.lookup(
      "astra_namespace",
      id,
      `${cluster instanceof Block ? cluster.name : ""} ${name}`,
      { cluster_id: cluster, name },
    );
  }
}
