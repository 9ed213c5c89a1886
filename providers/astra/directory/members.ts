// Who is in a group. The server walks nested groups, so a cycle is its concern and costs no more searches.
import { ExtensibleFilter, PresenceFilter, type Entry, type Filter } from "ldapts";
import limitConcurrency from "p-limit";
import { dnKey } from "../inputs/dn";
import { withDirectory, type Search, type Target } from "./connection";
import { NoSuchBase } from "./failures";
import { equals, NAME_ATTRIBUTES, namesOf, usersIn, valueOf, type Scope } from "./scope";

export interface Account {
  readonly dn: string;
  /** The login name first. */
  readonly names: readonly string[];
  readonly disabled: boolean;
}

export interface Member extends Account {
  /** Only through another group. */
  readonly nested: boolean;
}

export interface Membership {
  /** By the `dnKey` of a group. One that the directory lacks is left out. */
  readonly groups: ReadonlyMap<string, readonly Member[]>;
  /** Every disabled account, if they were asked for. */
  readonly disabled: readonly Account[];
}

const IN_CHAIN = "1.2.840.113556.1.4.1941";
const HAS_BITS = "1.2.840.113556.1.4.803";
const CONTROL = "userAccountControl";
const DISABLED_BIT = 2;
/** Active Directory keeps ten paged searches for a connection. */
const SEARCHES_AT_ONCE = 4;

const matches = (matchType: string, rule: string, value: string): Filter =>
  new ExtensibleFilter({ matchType, rule, value });

async function accounts(search: Search, scope: Scope, filter: Filter): Promise<Account[]> {
  const entries = await search({ ...usersIn(scope, filter), attributes: [...NAME_ATTRIBUTES, CONTROL] });
  return entries.map((entry) => ({
    dn: entry.dn,
    names: namesOf(entry, scope),
    disabled: (Number(valueOf(entry, CONTROL)) & DISABLED_BIT) !== 0,
  }));
}

async function membersOf(search: Search, scope: Scope, dn: string): Promise<Member[] | undefined> {
  const filter = new PresenceFilter({ attribute: "objectClass" });
  const [group] = await search({ base: dn, filter, extent: "base" }).catch((error: unknown): Entry[] => {
    if (error instanceof NoSuchBase) return [];
    throw error;
  });
  if (!group) return undefined;
  const direct = new Set((await search(usersIn(scope, equals("memberOf", group.dn)))).map((it) => it.dn));
  const all = await accounts(search, scope, matches("memberOf", IN_CHAIN, group.dn));
  return all.map((account) => ({ ...account, nested: !direct.has(account.dn) }));
}

/** Three searches for each group, and one for the disabled accounts. */
export function readMembership(
  target: Target,
  scope: Scope,
  groupDns: readonly string[],
  withDisabled: boolean,
): Promise<Membership> {
  return withDirectory(target, async (search) => {
    const inTurn = limitConcurrency(SEARCHES_AT_ONCE);
    const groups = new Map<string, Member[]>();
    const read = async ([key, dn]: [string, string]): Promise<void> => {
      const members = await membersOf(search, scope, dn);
      if (members) groups.set(key, members);
    };
    await Promise.all([...new Map(groupDns.map((dn) => [dnKey(dn), dn]))].map((it) => inTurn(read, it)));
    const isDisabled = matches(CONTROL, HAS_BITS, String(DISABLED_BIT));
    return { groups, disabled: withDisabled ? await accounts(search, scope, isDisabled) : [] };
  });
}
