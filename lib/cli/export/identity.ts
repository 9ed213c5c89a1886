// Adds an account's LDAP setting, users, groups and role bindings to an export.
import type { RoleBinding } from "../../../providers/astra/api/kinds";
import { userLabels } from "../../../providers/astra/api/labels";
import { parseConstraint, roleRank } from "../../../providers/astra/inputs/roles";
import { defaultPort, toState } from "../../../providers/astra/ldap/mapping";
import { count } from "../../../providers/astra/count";
import { hostOf } from "../../../providers/astra/ldap/setting";
import { isPassword } from "../../../providers/astra/lifecycle/password";
import { defaultGroupName, groupState } from "../../../providers/astra/resources/group";
import { bindingState } from "../../../providers/astra/resources/role-binding";
import { userState } from "../../../providers/astra/resources/user";
import { importedAtLogin, type Inventory } from "../account/inventory";
import { byName, referToCluster } from "./infrastructure";
import { Block, link, type Model } from "./model";

function addLdapSetting(model: Model, { ldap, accountId }: Inventory): Block | undefined {
  if (!ldap || hostOf(ldap.currentConfig) === "") return undefined;
  const { labels, ...state } = toState(ldap, accountId);
  const port = state.port === defaultPort(state.secure_mode ?? "") ? null : state.port;
  const block = model.resource("astra_ldap_setting", ldap.id, "main", { ...state, port, labels });
  link(block, "credential_id", (id) => model.refer("astra_credential", id));
  if (block) block.dependsOn = model.blocks.filter(({ type }) => type === "astra_certificate");
  if (ldap.state !== "valid")
    model.notes.push("The LDAP setting is not valid in Astra now, so the first plan writes it again.");
  return block;
}

/** A namespace look-up stands for the constraint that grants it with its contents. */
function referToNamespace(model: Model, inventory: Inventory, text: string): Block | string {
  const constraint = parseConstraint(text);
  if (constraint?.kind !== "id" || !constraint.contents) return text;
  const present = inventory.namespaces.filter(({ namespaceState }) => namespaceState !== "removed");
  const namespace = present.find(({ id }) => id === constraint.id);
  if (!namespace) return text;
  const { id, name, clusterID } = namespace;
  if (present.some((other) => other.id !== id && other.name === name && other.clusterID === clusterID))
    return text;
  const cluster = referToCluster(model, inventory, clusterID);
  return model.lookup("astra_namespace", id, `${cluster instanceof Block ? cluster.name : ""} ${name}`, {
    cluster_id: cluster,
    name,
  });
}

function addBinding(model: Model, inventory: Inventory, item: RoleBinding): void {
  const principal = item.userID
    ? model.refer("astra_user", item.userID)
    : model.refer("astra_group", item.groupID);
  // A list with an entry that we cannot read is kept as it is.
  const readable = item.roleConstraints.every(parseConstraint);
  const constraints = item.roleConstraints.map((text) =>
    readable ? referToNamespace(model, inventory, text) : text,
  );
  const label = principal instanceof Block ? principal.name : item.role;
  const block = model.resource("astra_role_binding", item.id, label, {
    ...bindingState(item),
    labels: userLabels(item),
  });
  link(block, item.userID ? "user_id" : "group_id", () => principal);
  if (block?.attributes.role_constraints) block.attributes.role_constraints = constraints;
}

export function addIdentity(model: Model, inventory: Inventory): void {
  const ldap = addLdapSetting(model, inventory);
  // An LDAP user whom a person added is part of the setup, even without a role.
  const members = importedAtLogin(inventory);
  const userIds = new Set(inventory.users.map(({ id }) => id));
  for (const { id, metadata } of inventory.users) if (userIds.has(metadata.createdBy)) members.delete(id);
  const withPassword = new Set(inventory.credentials.filter(isPassword).map(({ name }) => name));
  const bindings = new Map<string, RoleBinding[]>();
  for (const item of inventory.bindings.toSorted(
    (left, right) => roleRank(right.role) - roleRank(left.role),
  )) {
    const principal = item.userID || item.groupID;
    bindings.set(principal, [...(bindings.get(principal) ?? []), item]);
  }
  const addBindingsOf = (id: string): void =>
    bindings.get(id)?.forEach((item) => addBinding(model, inventory, item));

  for (const item of byName(
    inventory.users.filter(({ id }) => !members.has(id)),
    ({ email }) => email,
  )) {
    const label = item.email.replace(/@[^@]*$/, "");
    const password = withPassword.has(item.id) ? model.placeholder(label, "password") : null;
    const block = model.resource("astra_user", item.id, label, {
      ...userState(item),
      password,
      labels: userLabels(item),
    });
    if (block && ldap && item.authProvider === "ldap") block.attributes.ldap_setting_id = ldap;
    addBindingsOf(item.id);
  }
  for (const item of byName(inventory.groups, ({ name }) => name)) {
    // Astra lower-cases the DN, so only a stated name keeps its case if the group is ever created again.
    const name = item.name === defaultGroupName(item.authID) || item.name === "" ? null : item.name;
    const block = model.resource("astra_group", item.id, item.name, {
      ...groupState(item),
      name,
      labels: userLabels(item),
    });
    if (block && ldap) block.attributes.ldap_setting_id = ldap;
    addBindingsOf(item.id);
  }
  if (members.size > 0) {
    model.notes.push(
      `Left out ${count(members.size, "LDAP user")} whom Astra added at login as members of a group.`,
    );
  }
}
