import { isInCluster, NAMESPACES, type Namespace } from "../../../providers/astra/api/wire/topology";
import type { Inventory } from "../../../providers/astra/core/catalog/inventory";
import { highestRole, namespaceIdsIn, reaches, roleRank, ROLES } from "../../../providers/astra/inputs/roles";
import type { Accounts } from "../account/accounts";
import type { Names } from "../account/names";
import { NOT_YET_KNOWN, type Grant } from "../plan/grants";
import type { Principal } from "../plan/principals";
import type { ReadableGrant } from "../report/wording";
import type { Doubt, Doubtful } from "./doubts";

export interface Affected {
  readonly name: string;
  /** Their highest role before a gain, or after a loss. */
  readonly otherRole: string | null;
  readonly nested: boolean;
  readonly primary: boolean;
  readonly disabled: boolean;
}

export interface People {
  readonly inDirectory: boolean;
  readonly total: number;
  readonly gain: readonly Affected[];
  readonly lose: readonly Affected[];
}

export interface AccessChange {
  readonly kind: Principal["kind"];
  readonly name: string;
  readonly change: "gains" | "loses" | "changes";
  /** Whether they can do anything afterwards that they could not before. */
  readonly escalation: boolean;
  /** The highest role among what is new. */
  readonly escalatesTo: string | null;
  /** Why they may gain a role that is not listed here. That counts as an escalation to any role. */
  readonly doubt: Doubt | null;
  readonly account: string | null;
  readonly before: readonly ReadableGrant[];
  readonly after: readonly ReadableGrant[];
  /** The namespaces that they had, that were deleted and created again, and that they now get back. */
  readonly regains: readonly string[];
  /** For a group, if the directory was read. */
  readonly people?: People;
  /** For an LDAP user who loses their roles: whether a group may let them in all the same. */
  readonly mayReturn?: boolean;
}

export const isCovered = ({ role, constraints }: Grant, held: readonly Grant[]): boolean =>
  constraints.every((wanted) =>
    held.some(
      (grant) =>
        roleRank(grant.role) >= roleRank(role) &&
        grant.constraints.some((it) => it !== NOT_YET_KNOWN && reaches(it, wanted)),
    ),
  );

const signature = (grants: readonly Grant[]): string =>
  JSON.stringify(
    [
      ...new Set(grants.map(({ role, constraints }) => JSON.stringify([role, ...constraints.toSorted()]))),
    ].sort(),
  );

/** The ids of the new namespaces that take the place of deleted ones. */
function regainedIds(before: readonly Grant[], after: readonly Grant[], inventory?: Inventory): string[] {
  const namespacesOf = (grants: readonly Grant[]): Namespace[] =>
    namespaceIdsIn(grants.flatMap(({ constraints }) => constraints)).flatMap(
      (id) => inventory?.where(NAMESPACES, "id", id) ?? [],
    );
  const had = namespacesOf(before);
  const succeeds = (it: Namespace): boolean => {
    const namesakes = had.filter(({ name, clusterID }) => name === it.name && clusterID === it.clusterID);
    return isInCluster(it) && namesakes.length > 0 && !namesakes.some(isInCluster);
  };
  return [
    ...new Set(
      namespacesOf(after)
        .filter(succeeds)
        .map(({ id }) => id),
    ),
  ];
}

const highestRank = (grants: readonly { role: string }[]): number =>
  Math.max(-1, ...grants.map(({ role }) => roleRank(role)));

/** The rank of the highest role that is gained or lost. One that cannot be seen ranks above all. */
export const rankOf = ({ doubt, escalation, before, after }: AccessChange): number =>
  doubt ? ROLES.length : highestRank(escalation ? after : before);

/** By principal key. Escalations come first, highest role first. */
export function compareAccess(
  before: readonly Grant[],
  after: readonly Grant[],
  doubtful: readonly Doubtful[],
  names: Names,
  accounts: Accounts,
): Map<string, AccessChange> {
  const holders = new Map<string, { holder: Principal; before: Grant[]; after: Grant[]; doubt?: Doubt }>(
    doubtful.map((it) => [it.holder.key, { ...it, before: [], after: [] }]),
  );
  for (const [side, grants] of [
    ["before", before],
    ["after", after],
  ] as const) {
    for (const grant of grants) {
      const entry = holders.get(grant.holder.key) ?? { holder: grant.holder, before: [], after: [] };
      entry[side].push(grant);
      holders.set(grant.holder.key, entry);
    }
  }
  const readable = (grants: readonly Grant[]): ReadableGrant[] =>
    grants.map(({ role, constraints }) => ({ role, scope: names.ofConstraints(constraints) }));
  const changes = [...holders]
    .filter(([, entry]) => entry.doubt ?? signature(entry.before) !== signature(entry.after))
    .map(([key, entry]): [string, AccessChange] => [
      key,
      {
        kind: entry.holder.kind,
        name: entry.holder.name,
        change: entry.before.length === 0 ? "gains" : entry.after.length === 0 ? "loses" : "changes",
        doubt: entry.doubt ?? null,
        escalation: entry.doubt !== undefined || entry.after.some((grant) => !isCovered(grant, entry.before)),
        escalatesTo: highestRole(entry.after.filter((grant) => !isCovered(grant, entry.before))),
        account: accounts.labelOf(entry.holder.account),
        before: readable(entry.before),
        after: readable(entry.after),
        regains: regainedIds(entry.before, entry.after, accounts.inventoryOf(entry.holder.account))
          .map((id) => names.of(id))
          .sort(),
      },
    ]);
  const weight = (it: AccessChange): number => (it.escalation ? 10 : 0) + rankOf(it);
  return new Map(
    changes.sort(
      ([, left], [, right]) => weight(right) - weight(left) || left.name.localeCompare(right.name, "en"),
    ),
  );
}
