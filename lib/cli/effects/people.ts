// Says which people a change of a group's access reaches.
import { groupBy } from "../../../providers/astra/api/group-by";
import type { Member, Membership } from "../../../providers/astra/directory/members";
import { dnKey, isDn } from "../../../providers/astra/inputs/dn";
import { highestRole } from "../../../providers/astra/inputs/roles";
import type { Grant, Principal, Side } from "../predict/access";
import { principalKey } from "../predict/holders";
import { isCovered, type Affected, type People } from "./access";

type Sides = Readonly<Record<Side, readonly Grant[]>>;

/** Resolves to undefined if the account has no LDAP host. */
export type ReadMembers = (account: string, groupDns: readonly string[]) => Promise<Membership | undefined>;

/** What each person holds on one side, by their own bindings and by their groups. */
function holdings(
  grants: readonly Grant[],
  account: string,
  memberships: ReadonlyMap<string, readonly { group: string; nested: boolean; primary: boolean }[]>,
): (person: Member) => Grant[] {
  const held = groupBy(grants, ({ holder }) => holder.key);
  // Astra may not count nested or primary membership. So a role that a person has that way counts as already held only
  // if the membership that is changing is of the same sort.
  return ({ dn, names, nested, primary }) => [
    ...names
      .flatMap((name) => held.get(principalKey("user", account, name)) ?? [])
      .filter((it) => it.holder.isLdap),
    ...(memberships.get(dn) ?? [])
      .filter((it) => (nested || !it.nested) && (primary || !it.primary))
      .flatMap(({ group }) => held.get(group) ?? []),
  ];
}

function affected(
  members: readonly Member[],
  given: readonly Grant[],
  otherwise: (it: Member) => Grant[],
): Affected[] {
  return members
    .flatMap((member): Affected[] => {
      const held = otherwise(member);
      if (given.every((grant) => isCovered(grant, held))) return [];
      const { names, dn, nested, primary, disabled } = member;
      return [{ name: names[0] ?? dn, otherRole: highestRole(held), nested, primary, disabled }];
    })
    .sort((left, right) => left.name.localeCompare(right.name, "en"));
}

function peopleIn(
  account: string,
  groups: readonly Principal[],
  sides: Sides,
  membership: Membership,
): (group: Principal) => People {
  const membersOf = ({ identity }: Principal): readonly Member[] | undefined =>
    membership.groups.get(dnKey(identity));
  const memberships = groupBy(
    groups.flatMap(
      (group) =>
        membersOf(group)?.map(({ dn, nested, primary }) => ({ dn, nested, primary, group: group.key })) ?? [],
    ),
    ({ dn }) => dn,
  );
  const before = holdings(sides.before, account, memberships);
  const after = holdings(sides.after, account, memberships);
  return (group) => {
    const members = membersOf(group);
    const own = (side: Side): Grant[] => sides[side].filter(({ holder }) => holder.key === group.key);
    return {
      inDirectory: members !== undefined,
      total: members?.length ?? 0,
      gain: affected(members ?? [], own("after"), before),
      lose: affected(members ?? [], own("before"), after),
    };
  };
}

/** By principal key. The directory is asked only for an account in which a group's access changes. */
export async function findPeople(
  sides: Sides,
  changes: (key: string) => boolean,
  readMembers: ReadMembers,
): Promise<Map<string, People>> {
  const holders = new Map([...sides.before, ...sides.after].map(({ holder }) => [holder.key, holder]));
  const bound = [...holders.values()].filter(({ kind, identity }) => kind === "group" && isDn(identity));
  const found = new Map<string, People>();
  for (const [account, groups] of groupBy(bound, (it) => it.account)) {
    const changed = groups.filter(({ key }) => changes(key));
    const membership =
      changed.length > 0 &&
      (await readMembers(
        account,
        groups.map(({ identity }) => identity),
      ));
    if (!membership) continue;
    const peopleOf = peopleIn(account, groups, sides, membership);
    for (const group of changed) found.set(group.key, peopleOf(group));
  }
  return found;
}
