// Adds what the directory knows to an account's rows: who is in each group, and so what each person can do.
import { GROUPS, USERS } from "../../../providers/astra/api/wire/identity";
import type { Inventory } from "../../../providers/astra/core/catalog/inventory";
import type { DirectoryAccount, Membership } from "../../../providers/astra/directory/members";
import { dnKey } from "../../../providers/astra/inputs/dn";
import { mayNotApply, roleRank, type Held } from "../../../providers/astra/inputs/roles";
import type { PrincipalFinding } from "../../policy";
import {
  effectiveRole,
  heldBy,
  isDormant,
  principalRows,
  type GroupGrant,
  type Row,
  type Thresholds,
} from "./principals";
import { readMembers, type Login } from "../account/directory";
import type { Names } from "../account/names";
import type { Managers } from "../account/project-accounts";
import type { Context } from "../terminal/context";
import { DirectoryAccounts } from "./directory-accounts";
import type { AccountObjects } from "./objects";

interface Person {
  readonly row: Row;
  readonly groups: (Omit<GroupGrant, "mayNotApply"> & Held)[];
  /** The person's directory accounts, usually one. Empty if the directory lacks them. */
  readonly accounts: readonly DirectoryAccount[];
}

const dnOf = (inventory: Inventory, { id }: Row): string => inventory.get(GROUPS, id ?? "")?.authID ?? "";

const isLdapUser = ({ kind, source }: Row): boolean => kind === "user" && source === "ldap";

const ldapEmails = (inventory: Inventory): string[] =>
  inventory.all(USERS).flatMap(({ authProvider, email }) => (authProvider === "ldap" ? email : []));

/** Adds what the account's directory says of its LDAP users and groups. */
export async function withDirectory(
  objects: AccountObjects,
  context: Context,
  login?: Login,
): Promise<AccountObjects> {
  const { inventory } = objects;
  return {
    ...objects,
    membership:
      login &&
      (await readMembers(
        context,
        inventory,
        login,
        inventory.all(GROUPS).map(({ authID }) => authID),
        ldapEmails(inventory),
      )),
  };
}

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
  // Someone who is disabled in Astra too has been dealt with.
  const isLetIn = inventory.get(USERS, row.id ?? "")?.isEnabled !== false;
  const applies: Partial<Record<PrincipalFinding, boolean>> = {
    dormant: isDormant(whole, inventory.get(USERS, row.id ?? ""), limits),
    ...Object.fromEntries(
      row.findings.filter((it) => !["dormant", "no-role"].includes(it)).map((it) => [it, true]),
    ),
    "no-role": role === null,
    "disabled-in-directory": isLetIn && disabled,
    "not-in-directory": isLetIn && accounts.length === 0,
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

function withPeople(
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
    if (row.kind !== "group") return { ...row, groups: [] };
    const members = membership.groups.get(dnKey(dnOf(inventory, row)));
    const findings: PrincipalFinding[] = members ? [] : ["not-in-directory"];
    if (row.role === null) return { ...row, groups: [], findings };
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
      findings,
    };
  }

  const others = rows.filter((row) => !isLdapUser(row)).map(expand);
  return [...others, ...people.map((it) => withGroups(it, directory, inventory, limits))];
}

/** The account's users and groups. If its directory was read, they include the members of those groups. */
export function peopleRows(
  objects: AccountObjects,
  names: Names,
  managers: Managers,
  limits: Thresholds,
): Row[] {
  const rows = principalRows(objects, names, managers, limits);
  return objects.membership ? withPeople(rows, objects.inventory, objects.membership, limits) : rows;
}
