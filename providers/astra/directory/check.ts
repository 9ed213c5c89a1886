// Tries a directory as a client of it would: connect, bind, and search for users and groups.
import { dnKey, foldCase } from "../inputs/dn";
import { quote } from "../inputs/input-error";
import type { Query, Search } from "./connection";
import { DirectoryError } from "./failures";
import { groupsIn, NAME_ATTRIBUTES, namesOf, searchByNames, usersIn, type Scope } from "./scope";

export interface Names {
  readonly emails: readonly string[];
  readonly groupDns: readonly string[];
}

export interface Findings {
  readonly hasGroups: boolean;
  /** The expected users and groups that the searches do not find. */
  readonly lacks: Names;
}

export async function findLacking(search: Search, scope: Scope, { emails, groupDns }: Names): Promise<Names> {
  const users = await searchByNames(emails, NAME_ATTRIBUTES, (it) =>
    search({ ...usersIn(scope, it), attributes: NAME_ATTRIBUTES }),
  );
  const groups = await searchByNames(groupDns, ["distinguishedName"], (it) => search(groupsIn(scope, it)));
  const names = new Set(users.flatMap((entry) => namesOf(entry, scope)).map(foldCase));
  const dns = new Set(groups.map(({ dn }) => dnKey(dn)));
  return {
    emails: emails.filter((email) => !names.has(foldCase(email))),
    groupDns: groupDns.filter((dn) => !dns.has(dnKey(dn))),
  };
}

const findsNobody = (noun: string, filter: string, base: string): DirectoryError =>
  new DirectoryError(
    `The ${noun} filter finds nobody`,
    `${quote(filter)} matches no ${noun} under ${quote(base)}. Check the filter and the base DN.`,
  );

export async function checkDirectory(search: Search, scope: Scope, expected: Names): Promise<Findings> {
  const findsAny = async (query: Query): Promise<boolean> =>
    (await search({ ...query, extent: "any" })).length > 0;
  if (!(await findsAny(usersIn(scope)))) throw findsNobody("user", scope.userFilter, scope.userBase);
  const hasGroups = await findsAny(groupsIn(scope));
  if (!hasGroups && scope.groupFilter) throw findsNobody("group", scope.groupFilter, scope.groupBase);
  return { hasGroups, lacks: await findLacking(search, scope, expected) };
}
