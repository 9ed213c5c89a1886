// Where a directory's users and groups are looked for.
import { AndFilter, EqualityFilter, OrFilter, type Entry, type Filter } from "ldapts";
import { parseFilter } from "../inputs/filter";
import type { Query } from "./connection";

export interface Scope {
  readonly userBase: string;
  readonly userFilter: string;
  readonly groupBase: string;
  readonly groupFilter: string;
  readonly loginAttribute: string;
}

/** Filters are built as objects, so a value is never read as syntax. */
export const equals = (attribute: string, value: string): Filter => new EqualityFilter({ attribute, value });

const allOf = (text: string, more: readonly Filter[]): Filter =>
  new AndFilter({ filters: [...(text === "" ? [] : [parseFilter(text)]), ...more] });

export const usersIn = ({ userBase, userFilter }: Scope, ...more: Filter[]): Query => ({
  base: userBase,
  filter: allOf(userFilter || "(objectClass=person)", more),
});

export const groupsIn = ({ groupBase, groupFilter }: Scope, ...more: Filter[]): Query => ({
  base: groupBase,
  filter: allOf(groupFilter, [equals("objectClass", "group"), ...more]),
});

export const NAME_ATTRIBUTES = ["mail", "userPrincipalName"];

/** An attribute's first value, or "". */
export const valueOf = (entry: Entry, attribute: string): string =>
  [entry[attribute] ?? []].flat()[0]?.toString() ?? "";

/** All that an account may be known by, with its login name first. */
export const namesOf = (entry: Entry, { loginAttribute }: Scope): string[] =>
  (loginAttribute.toLowerCase() === "mail" ? NAME_ATTRIBUTES : NAME_ATTRIBUTES.toReversed())
    .map((attribute) => valueOf(entry, attribute))
    .filter(Boolean);

const NAMES_IN_A_SEARCH = 50;

/** A directory may be far larger than a list of names, so it is asked for them, a batch at a time, rather than listed. */
export async function searchByNames<T>(
  names: readonly string[],
  attributes: readonly string[],
  search: (filter: Filter) => Promise<T[]>,
): Promise<T[]> {
  const found: T[] = [];
  for (let start = 0; start < names.length; start += NAMES_IN_A_SEARCH) {
    const batch = names.slice(start, start + NAMES_IN_A_SEARCH);
    found.push(
      ...(await search(
        new OrFilter({ filters: batch.flatMap((name) => attributes.map((it) => equals(it, name))) }),
      )),
    );
  }
  return found;
}
