// Turns ids and constraints into what people call them.
import { NIL_UUID } from "../../../providers/astra/api/wire/shapes";
import { isInCluster, NAMESPACES, STORAGE_CLASSES } from "../../../providers/astra/api/wire/topology";
import { catalog, namingAttribute, qualified, referenceOf } from "../../../providers/astra/catalog";
import type { Inventory } from "../../../providers/astra/core/catalog/inventory";
import { describeConstraint } from "../../../providers/astra/inputs/roles";
import { isAstra, isMarked, textIn, type Fields } from "../terraform/plan-json";
import type { PlannedStack } from "../terraform/planned-stack";
import type { OtherStates } from "../terraform/state";

export const SENSITIVE = "(sensitive)";
export const NOT_YET_KNOWN = "(known after apply)";

/** Follows the name of a namespace that Kubernetes no longer has. A new one of that name is another namespace. */
export const DELETED = " (deleted)";

export class Names {
  private readonly byId = new Map<string, string>();
  /** By the name of an app: the ids of the clusters that have such an app. */
  private readonly clustersByApp = new Map<string, Set<string>>();
  /** The id of each app's cluster, and of the app that a schedule or replication is named after. */
  private readonly parents = new Map<string, string>();

  /** The plans come after the accounts, because they hold the user's own spelling. Other states only hide names. */
  constructor(
    stacks: readonly PlannedStack[],
    inventories: readonly Inventory[],
    otherStates: OtherStates = new Map(),
  ) {
    for (const inventory of inventories) this.learnAccount(inventory);
    for (const { plan, state } of stacks) {
      for (const { type, values, sensitive_values: sensitive } of state.filter(isAstra))
        this.learn(type, values, sensitive);
      for (const { type, change } of [...plan.resource_changes, ...plan.resource_drift].filter(isAstra)) {
        this.learn(type, change.before, change.before_sensitive);
        // The LDAP setting has its id before it has a host.
        if (!change.before) this.learn(type, change.after, change.after_sensitive);
      }
    }
    for (const { type, values, sensitive_values: sensitive } of [...otherStates.values()].flat())
      if (this.ofResource(type, values, sensitive) === SENSITIVE) this.learn(type, values, sensitive);
  }

  of(id: string): string {
    return this.byId.get(id.toLowerCase()) ?? id;
  }

  /** For an app, or what is named after one: its cluster's name, if another cluster has an app of that name too. */
  clusterOf(id: string): string | undefined {
    const parent = this.parents.get(id) ?? "";
    if (this.parents.has(parent)) return this.clusterOf(parent);
    return parent && (this.clustersByApp.get(this.of(id))?.size ?? 0) > 1 ? this.of(parent) : undefined;
  }

  ofResource(type: string, values: Fields | null, sensitive: Fields = {}): string | undefined {
    const attribute = namingAttribute(type, values) ?? "";
    const name = textIn(values, attribute);
    if (referenceOf(type, attribute)) return name && qualified(this.of(name), type, values);
    return isMarked(sensitive[attribute]) ? SENSITIVE : name;
  }

  ofConstraint(text: string): string {
    return describeConstraint(text, (id) => `namespace ${this.of(id)}`);
  }

  ofConstraints(constraints: readonly string[]): string[] {
    return constraints.map((constraint) => this.ofConstraint(constraint)).sort();
  }

  private learn(type: string, values: Fields | null, sensitive: Fields): void {
    const id = textIn(values, "id");
    const name = this.ofResource(type, values, sensitive);
    if (id && id !== NIL_UUID && name && !(type === "astra_namespace" && this.byId.has(id)))
      this.byId.set(id, name);
    const isApp = type === "astra_app";
    const parent =
      (isApp || namingAttribute(type, values) === "app_id") &&
      textIn(values, isApp ? "cluster_id" : "app_id");
    if (!id || !name || !parent) return;
    this.parents.set(id, parent.toLowerCase());
    if (isApp)
      this.clustersByApp.set(
        name,
        (this.clustersByApp.get(name) ?? new Set<string>()).add(parent.toLowerCase()),
      );
  }

  private learnAccount(inventory: Inventory): void {
    for (const { name: type, catalog: entry } of catalog)
      for (const item of inventory.all(entry.kind))
        this.learn(type, { id: item.id, ...entry.toState(item) }, {});
    for (const { id, name } of inventory.all(STORAGE_CLASSES)) this.byId.set(id, name);
    for (const { id } of inventory.all(NAMESPACES)) {
      const places = inventory
        .where(NAMESPACES, "id", id)
        .map((it) => `${this.of(it.clusterID)}/${it.name}${isInCluster(it) ? "" : DELETED}`);
      this.byId.set(id, places.sort().join(" and "));
    }
  }
}
