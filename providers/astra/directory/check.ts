// Tries a directory as a client of it would: connect, bind, and search for users and groups.
import { OrFilter, type Entry, type Filter } from "ldapts";
import { dnKey, foldCase } from "../inputs/dn";
import { quote } from "../inputs/input-error";
import { withDirectory, type Query, type Search, type DirectoryLogin } from "./connection";
import { DirectoryError } from "./failures";
import { equals, groupsIn, NAME_ATTRIBUTES, namesOf, usersIn, type Scope } from "./scope";

export interface Names {
  readonly emails: readonly string[];
  readonly groupDns: readonly string[];
}

export interface Findings {
  readonly hasGroups: boolean;
  /** The expected users and groups that the searches do not find. */
  readonly lacks: Names;
}

const NAMES_IN_A_SEARCH = 100;

/** A directory may be far larger than the list of names, so it is asked for them rather than listed. */
async function lookUp(
  search: Search,
  names: readonly string[],
  attributes: readonly string[],
  queryFor: (filter: Filter) => Query,
): Promise<Entry[]> {
  const found: Entry[] = [];
  for (let start = 0; start < names.length; start += NAMES_IN_A_SEARCH) {
    const filters = names
      .slice(start, start + NAMES_IN_A_SEARCH)
      .flatMap((name) => attributes.map((attribute) => equals(attribute, name)));
    found.push(...(await search({ ...queryFor(new OrFilter({ filters })), attributes })));
  }
  return found;
}

async function findLacking(search: Search, scope: Scope, { emails, groupDns }: Names): Promise<Names> {
  const users = await lookUp(search, emails, NAME_ATTRIBUTES, (it) => usersIn(scope, it));
  const groups = await lookUp(search, groupDns, ["distinguishedName"], (it) => groupsIn(scope, it));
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

export function checkDirectory(target: DirectoryLogin, scope: Scope, expected: Names): Promise<Findings> {
  const users = usersIn(scope);
  const groups = groupsIn(scope);
  return withDirectory(target, async (search) => {
    const findsAny = async (query: Query): Promise<boolean> =>
      (await search({ ...query, extent: "any" })).length > 0;
    if (!(await findsAny(users))) throw findsNobody("user", scope.userFilter, scope.userBase);
    const hasGroups = await findsAny(groups);
    if (!hasGroups && scope.groupFilter) throw findsNobody("group", scope.groupFilter, scope.groupBase);
    return { hasGroups, lacks: await findLacking(search, scope, expected) };
  });
}
