// Adds what the directory knows to an account's rows: who is in each group, and so what each person can do.
import { GROUPS, USERS } from "../../../providers/astra/api/wire/identity";
import type { Account, Membership } from "../../../providers/astra/directory/members";
import { dnKey, foldCase } from "../../../providers/astra/inputs/dn";
import { highestRole, roleRank } from "../../../providers/astra/inputs/roles";
import type { Inventory } from "../../../providers/astra/store/inventory";
import { isDormant, type Finding, type GroupGrant, type Row, type Thresholds } from "./rows";

interface Person {
  readonly row: Row;
  readonly groups: GroupGrant[];
}

const dnOf = (inventory: Inventory, { id }: Row): string => inventory.get(GROUPS, id ?? "")?.authID ?? "";

export const boundGroupDns = (rows: readonly Row[], inventory: Inventory): string[] =>
  rows.filter(({ kind, role }) => kind === "group" && role !== null).map((row) => dnOf(inventory, row));

/** Astra adds a member as a user only at their first login. */
const newcomer = ({ names, dn }: Account, { account, enabled }: Row): Row => ({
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
  { row, groups }: Person,
  disabled: boolean,
  inventory: Inventory,
  limits: Thresholds,
): Row {
  const role = highestRole([...row.grants, ...groups].filter(({ scope }) => scope.length > 0));
  const whole = { ...row, role, enabled: row.enabled && !disabled };
  const applies: Partial<Record<Finding, boolean>> = {
    dormant: isDormant(whole, inventory.get(USERS, row.id ?? ""), limits),
    "old-token": row.findings.includes("old-token"),
    "no-role": role === null,
    "disabled-in-directory": disabled,
  };
  return {
    ...whole,
    groups: groups.sort((left, right) => roleRank(right.role) - roleRank(left.role)),
    findings: (Object.keys(applies) as Finding[]).filter((it) => applies[it]),
  };
}

export function withPeople(
  rows: readonly Row[],
  inventory: Inventory,
  membership: Membership,
  limits: Thresholds,
): Row[] {
  const isLdapUser = ({ kind, source }: Row): boolean => kind === "user" && source === "ldap";
  const people = rows.filter(isLdapUser).map((row): Person => ({ row, groups: [] }));
  const byEmail = new Map(people.map((it) => [foldCase(it.row.name), it]));
  const newcomers = new Map<string, Person>();
  const find = ({ names, dn }: Account): Person | undefined =>
    names.map((name) => byEmail.get(foldCase(name))).find(Boolean) ?? newcomers.get(dn);

  function expand(row: Row): Row {
    if (row.kind !== "group" || row.role === null) return { ...row, groups: [] };
    const members = membership.groups.get(dnKey(dnOf(inventory, row)));
    for (const member of members ?? []) {
      let person = find(member);
      if (!person) newcomers.set(member.dn, (person = { row: newcomer(member, row), groups: [] }));
      const name = inventory.get(GROUPS, row.id ?? "")?.name ?? "";
      for (const { role, scope } of row.grants)
        person.groups.push({
          name,
          dn: row.name,
          role,
          scope,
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
  const disabled = new Set(membership.disabled.map(find));
  return [
    ...others,
    ...[...people, ...newcomers.values()].map((it) => withGroups(it, disabled.has(it), inventory, limits)),
  ];
}
