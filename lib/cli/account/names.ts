// Turns ids and constraints into what people call them.
import { EVERYTHING, parseConstraint } from "../../../providers/astra/inputs/roles";
import { isAstra, isMarked, textIn, type Fields } from "../engine/plan-json";
import type { PlannedStack } from "../engine/planned-stack";
import type { Inventory } from "./inventory";

export const SENSITIVE = "(sensitive)";

const NAME_ATTRIBUTES: Record<string, string> = {
  astra_user: "email",
  astra_group: "auth_id",
  astra_certificate: "common_name",
  astra_ldap_setting: "connection_host",
};

/** `astra_role_binding` is a "role binding". */
export const nounOf = (type: string): string =>
  type
    .replace(/^astra_/, "")
    .replaceAll("_", " ")
    .replace("ldap", "LDAP");

export class Names {
  private readonly byId = new Map<string, string>();

  /** The plans come last, because they hold the user's own spelling. */
  constructor(stacks: readonly PlannedStack[], inventories: readonly Inventory[]) {
    for (const inventory of inventories) this.learnAccount(inventory);
    for (const { plan, state } of stacks) {
      for (const { type, values, sensitive_values: sensitive } of state.filter(isAstra))
        this.learn(type, values, sensitive);
      for (const { type, change } of [...plan.resource_changes, ...plan.resource_drift].filter(isAstra)) {
        this.learn(type, change.before, change.before_sensitive);
      }
    }
  }

  of(id: string): string {
    return this.byId.get(id.toLowerCase()) ?? id;
  }

  /** A binding goes by its principal. */
  ofResource(type: string, values: Fields | null, sensitive: Fields): string | undefined {
    if (type === "astra_role_binding") {
      const principal = textIn(values, "user_id") ?? textIn(values, "group_id");
      return principal && this.of(principal);
    }
    const attribute = NAME_ATTRIBUTES[type] ?? "name";
    return isMarked(sensitive[attribute]) ? SENSITIVE : textIn(values, attribute);
  }

  ofConstraint(text: string): string {
    if (text === EVERYTHING) return "everything";
    const constraint = parseConstraint(text);
    if (!constraint) return text;
    const without = constraint.contents ? "" : " (without contents)";
    if (constraint.kind === "all") return `all namespaces${without}`;
    return `${constraint.kind === "id" ? `namespace ${this.of(constraint.id)}` : `namespaces labelled ${constraint.label}`}${without}`;
  }

  ofConstraints(constraints: readonly string[]): string[] {
    return constraints.map((constraint) => this.ofConstraint(constraint)).sort();
  }

  private learn(type: string, values: Fields | null, sensitive: Fields): void {
    const id = textIn(values, "id");
    const name = this.ofResource(type, values, sensitive);
    if (id && name && !(type === "astra_namespace" && this.byId.has(id))) this.byId.set(id, name);
  }

  private learnAccount(inventory: Inventory): void {
    const { credentials, clouds, buckets, clusters, storageClasses } = inventory;
    for (const { id, email } of inventory.users) this.byId.set(id, email);
    for (const { id, authID } of inventory.groups) this.byId.set(id, authID);
    for (const { id, name } of [...credentials, ...clouds, ...buckets, ...clusters, ...storageClasses])
      this.byId.set(id, name);
    for (const { id, name, clusterID } of inventory.namespaces)
      this.byId.set(id, `${this.of(clusterID)}/${name}`);
  }
}
