// Adds what the directory knows to an account's rows: who is in each group, and so what each person can do.
import { GROUPS, USERS } from "../../../../providers/astra/api/wire/identity";
import type { Inventory } from "../../../../providers/astra/core/catalog/inventory";
import type { DirectoryAccount, Membership } from "../../../../providers/astra/directory/members";
import { dnKey } from "../../../../providers/astra/inputs/dn";
import { mayNotApply, roleRank, type Held } from "../../../../providers/astra/inputs/roles";
import type { PrincipalFinding } from "../../../policy";
import {
  effectiveRole,
  heldBy,
  isDormant,
  type GroupGrant,
  type Row,
  type Thresholds,
} from "../../view/principals";
import { DirectoryAccounts } from "./directory-accounts";

interface Person {
  readonly row: Row;
  readonly groups: (Omit<GroupGrant, "mayNotApply"> & Held)[];
  /** The person's directory accounts, usually one. Empty if they are in no bound group and have no disabled account. */
  readonly accounts: readonly DirectoryAccount[];
}

const dnOf = (inventory: Inventory, { id }: Row): string => inventory.get(GROUPS, id ?? "")?.authID ?? "";

const isLdapUser = ({ kind, source }: Row): boolean => kind === "user" && source === "ldap";

export const ldapEmails = (inventory: Inventory): string[] =>
  inventory.all(USERS).flatMap(({ authProvider, email }) => (authProvider === "ldap" ? email : []));

export const boundGroupDns = (rows: readonly Row[], inventory: Inventory): string[] =>
  rows.filter(({ kind, role }) => kind === "group" && role !== null).map((row) => dnOf(inventory, row));

/** Astra adds a member as a user only at their first login. */
const newcomer = ({ names, dn }: DirectoryAccount, { account, enabled }: Row): Row => ({
  kind: "person",
  name: names[0] ?? dn,
  id: null,
  account,
  role: null,
  grants: [],
  stack: null,
  source: "ldap",
  enabled,
  hasPassword: null,
  lastActivity: null,
  tokens: [],
  findings: [],
});

function withGroups(
  { row, groups, accounts }: Person,
  directory: DirectoryAccounts,
  inventory: Inventory,
  limits: Thresholds,
): Row {
  const disabled = accounts.length > 0 && accounts.every((it) => it.disabled);
  const role = effectiveRole([...row.grants, ...groups]);
  const own = heldBy(row.id, inventory);
  const isInDoubt = (one?: Held): boolean => one !== undefined && mayNotApply(one, [...own, ...groups]);
  const whole = { ...row, role, enabled: row.enabled && !disabled };
  const applies: Partial<Record<PrincipalFinding, boolean>> = {
    dormant: isDormant(whole, inventory.get(USERS, row.id ?? ""), limits),
    "old-token": row.findings.includes("old-token"),
    "no-role": role === null,
    "disabled-in-directory": disabled,
    "shared-email": directory.isShared(row.name),
  };
  return {
    ...whole,
    grants: row.grants.map((it, index) => ({ ...it, mayNotApply: isInDoubt(own[index]) })),
    groups: groups
      .map(({ constraints, ...it }) => ({ ...it, mayNotApply: isInDoubt({ role: it.role, constraints }) }))
      .sort((left, right) => roleRank(right.role) - roleRank(left.role)),
    findings: (Object.keys(applies) as PrincipalFinding[]).filter((it) => applies[it]),
  };
}

export function withPeople(
  rows: readonly Row[],
  inventory: Inventory,
  membership: Membership,
  limits: Thresholds,
): Row[] {
  const directory = new DirectoryAccounts(membership);
  const people = rows.filter(isLdapUser).map((row): Person => {
    const user = inventory.get(USERS, row.id ?? "");
    return { row, groups: [], accounts: user ? directory.behind(user) : [] };
  });
  const byDn = new Map(people.flatMap((person) => person.accounts.map(({ dn }) => [dn, person])));

  function personFor(member: DirectoryAccount, group: Row): Person {
    const known = byDn.get(member.dn);
    if (known) return known;
    const person = { row: newcomer(member, group), groups: [], accounts: [member] };
    people.push(person);
    byDn.set(member.dn, person);
    return person;
  }

  function expand(row: Row): Row {
    if (row.kind !== "group" || row.role === null) return { ...row, groups: [] };
    const members = membership.groups.get(dnKey(dnOf(inventory, row)));
    const held = heldBy(row.id, inventory);
    for (const member of members ?? []) {
      const person = personFor(member, row);
      const name = inventory.get(GROUPS, row.id ?? "")?.name ?? "";
      for (const [index, { role, scope }] of row.grants.entries())
        person.groups.push({
          name,
          dn: row.name,
          role,
          scope,
          constraints: held[index]?.constraints ?? [],
          nested: member.nested,
          primary: member.primary,
        });
    }
    return {
      ...row,
      groups: [],
      members: members?.length ?? 0,
      findings: members ? [] : ["not-in-directory"],
    };
  }

  const others = rows.filter((row) => !isLdapUser(row)).map(expand);
  return [...others, ...people.map((it) => withGroups(it, directory, inventory, limits))];
}
