// Who is in a group. The server walks nested groups, so a cycle is its concern and costs no more searches.
import { AndFilter, ExtensibleFilter, OrFilter, PresenceFilter, type Entry, type Filter } from "ldapts";
import limitConcurrency from "p-limit";
import { dnKey } from "../inputs/dn";
import { withDirectory, type Query, type Search, type DirectoryLogin } from "./connection";
import { NoSuchBase } from "./failures";
import { equals, NAME_ATTRIBUTES, namesOf, searchByNames, usersIn, valueOf, type Scope } from "./scope";

export interface DirectoryAccount {
  readonly dn: string;
  /** The login name first. */
  readonly names: readonly string[];
  readonly disabled: boolean;
}

export interface Member extends DirectoryAccount {
  /** True if the account is a member only through another group. */
  readonly nested: boolean;
  /** True if the membership comes from the account's primary group, which does not list its members. */
  readonly primary: boolean;
}

export interface Membership {
  /** By the `dnKey` of a group. One that the directory lacks is left out. */
  readonly groups: ReadonlyMap<string, readonly Member[]>;
  /** If emails were given: every disabled account, and the enabled ones that have such an email. */
  readonly accounts: readonly DirectoryAccount[];
}

const IN_CHAIN = "1.2.840.113556.1.4.1941";
const HAS_BITS = "1.2.840.113556.1.4.803";
const CONTROL = "userAccountControl";
const DISABLED_BIT = 2;
/** An account names its primary group, usually Domain Users, by that group's number and not in `memberOf`. */
const PRIMARY_GROUP = "primaryGroupID";
const GROUP_NUMBER = "primaryGroupToken";
/** Active Directory keeps ten paged searches for a connection. */
const SEARCHES_AT_ONCE = 4;

const matches = (matchType: string, rule: string, value: string): Filter =>
  new ExtensibleFilter({ matchType, rule, value });

const accountOf = (entry: Entry, scope: Scope): DirectoryAccount => ({
  dn: entry.dn,
  names: namesOf(entry, scope),
  disabled: (Number(valueOf(entry, CONTROL)) & DISABLED_BIT) !== 0,
});

const searchAccounts = (search: Search, scope: Scope, filter: Filter): Promise<Entry[]> =>
  search({ ...usersIn(scope, filter), attributes: [...NAME_ATTRIBUTES, CONTROL, PRIMARY_GROUP] });

const searchGroups = (search: Search, query: Query): Promise<Entry[]> =>
  search({ ...query, attributes: [GROUP_NUMBER] }).catch((error: unknown): Entry[] => {
    if (error instanceof NoSuchBase) return [];
    throw error;
  });

const domainOf = (dn: string): string => /(?<=[^\\],)DC=[^,]+(?:,DC=[^,]+)*$/i.exec(dn)?.[0] ?? dn;

async function membersOf(search: Search, scope: Scope, dn: string): Promise<Member[] | undefined> {
  const anything = new PresenceFilter({ attribute: "objectClass" });
  const [group] = await searchGroups(search, { base: dn, filter: anything, extent: "base" });
  if (!group) return undefined;
  const inChain = matches("memberOf", IN_CHAIN, group.dn);
  const inner = await searchGroups(search, {
    base: domainOf(group.dn),
    filter: new AndFilter({ filters: [equals("objectClass", "group"), inChain] }),
  });
  const numbers = new Set([group, ...inner].map((it) => valueOf(it, GROUP_NUMBER)).filter(Boolean));
  const listed = new Set((await search(usersIn(scope, equals("memberOf", group.dn)))).map((it) => it.dn));
  const filters = [inChain, ...[...numbers].map((it) => equals(PRIMARY_GROUP, it))];
  return (await searchAccounts(search, scope, new OrFilter({ filters }))).map((entry) => {
    const number = valueOf(entry, PRIMARY_GROUP);
    const primary = !listed.has(entry.dn) && numbers.has(number);
    const direct = primary ? number === valueOf(group, GROUP_NUMBER) : listed.has(entry.dn);
    return { ...accountOf(entry, scope), nested: !direct, primary };
  });
}

/** A disabled account may have lost its email, and is then found by its DN. So all disabled ones are read too. */
async function accountsOf(
  search: Search,
  scope: Scope,
  emails: readonly string[],
): Promise<DirectoryAccount[]> {
  const find = async (filter: Filter): Promise<DirectoryAccount[]> =>
    (await searchAccounts(search, scope, filter)).map((entry) => accountOf(entry, scope));
  const found = await find(matches(CONTROL, HAS_BITS, String(DISABLED_BIT)));
  const named = await searchByNames(emails, NAME_ATTRIBUTES, find);
  return [...found, ...named.filter(({ disabled }) => !disabled)];
}

/** Makes four searches for each group. `emails` are those of the people whose accounts may be disabled or gone. */
export function readMembership(
  target: DirectoryLogin,
  scope: Scope,
  groupDns: readonly string[],
  emails?: readonly string[],
): Promise<Membership> {
  return withDirectory(target, async (search) => {
    const inTurn = limitConcurrency(SEARCHES_AT_ONCE);
    const groups = new Map<string, Member[]>();
    const read = async ([key, dn]: [string, string]): Promise<void> => {
      const members = await membersOf(search, scope, dn);
      if (members) groups.set(key, members);
    };
    await Promise.all([...new Map(groupDns.map((dn) => [dnKey(dn), dn]))].map((it) => inTurn(read, it)));
    return { groups, accounts: emails ? await accountsOf(search, scope, emails) : [] };
  });
}
