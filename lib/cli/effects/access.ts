import { isInCluster, NAMESPACES, type Namespace } from "../../../providers/astra/api/wire/topology";
import type { Inventory } from "../../../providers/astra/core/catalog/inventory";
import { UNKNOWN } from "../../../providers/plugin/values";
import {
  EVERYTHING,
  formatConstraint,
  highestOnly,
  highestRole,
  isCovered as isCoveredBy,
  namespaceIdsIn,
  roleRank,
  ROLES,
} from "../../../providers/astra/inputs/roles";
import type { Location } from "../terraform/planned-stack";
import { describePending, scopeOf, type Grant, type Principal, type Side } from "../predict/access";
import { canLogIn, liveInventory, type Prediction } from "../predict/prediction";
import type { ReadableGrant } from "../account/wording";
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

/** It has a location only if the plan does not show who this is. That is the role binding's. */
export interface AccessChange extends Partial<Location> {
  readonly kind: Principal["kind"];
  readonly name: string;
  /** If the plan does not show who this is: the name that `count.index` suggests. */
  readonly guess?: string | null;
  readonly change: "gains" | "loses" | "changes";
  /** Whether they can do anything afterwards that they could not before. */
  readonly escalation: boolean;
  /** The highest role among what is new. */
  readonly escalatesTo: string | null;
  /** Why they may gain a role that is not listed here. That counts as an escalation to any role. */
  readonly doubt: Doubt | null;
  /** Whether a limited role goes, so that a lower and wider one may apply again. That counts as an escalation. */
  readonly freesLowerRole: boolean;
  readonly account: string | null;
  readonly before: readonly ReadableGrant[];
  readonly after: readonly ReadableGrant[];
  /** The namespaces that they had, that were deleted and created again, and that they now get back. */
  readonly regains: readonly string[];
  /** For a user who gets another email: the one that they have now. */
  readonly formerName?: string;
  /** For a group, if the directory was read. */
  readonly people?: People;
  /** For an LDAP user who loses their roles: whether a group may let them in all the same. */
  readonly mayReturn?: boolean;
}

const ANY_NAMESPACE = formatConstraint({ kind: "all", contents: true });

/** A limit that is not known yet counts as the widest that it may be, and covers nothing itself. */
export const isCovered = ({ role, constraints, pending }: Grant, held: readonly Grant[]): boolean =>
  isCoveredBy(
    {
      role,
      constraints: [...constraints, ...pending.map((it) => (it === UNKNOWN ? EVERYTHING : ANY_NAMESPACE))],
    },
    held,
  );

interface Entry {
  readonly holder: Principal;
  readonly before: Grant[];
  readonly after: Grant[];
  readonly doubt?: Doubt;
}

/**
 * Astra may apply only the limits of a person's highest role. Once that role is gone, a lower one then reaches more than they
 * could reach before. This returns such lower roles. Astra does not reveal who is in a group, so that of any group counts.
 */
function uncoveredLowerRoles(
  { holder, before, after }: Entry,
  inLdap: readonly Grant[],
  stays: boolean,
): Grant[] {
  const highest = highestOnly(before);
  if (highestRank(after) >= highestRank(before) || !stays) return [];
  const mayAlsoHave = ({ holder: other }: Grant): boolean =>
    holder.isLdap !== false &&
    other.account === holder.account &&
    [holder.kind, other.kind].includes("group");
  const left = [
    ...after,
    ...inLdap.filter((it) => mayAlsoHave(it) && roleRank(it.role) < highestRank(before)),
  ];
  return highestOnly(left).filter((it) => !isCovered(it, highest));
}

const signature = (grants: readonly Grant[]): string =>
  JSON.stringify(
    [
      ...new Set(
        grants.map(({ role, constraints, pending }) =>
          JSON.stringify([role, ...[...constraints, ...pending.map(describePending)].sort()]),
        ),
      ),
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

/** By their key after the plan: each user who gets another email, as they are now. */
export function renamedUsers({ before, after }: Prediction): Map<string, Principal> {
  return new Map(
    after.principals.flatMap(({ kind, account, id, key }) => {
      const former = before.withId(account, id);
      return kind === "user" && former && former.key !== key ? [[key, former] as const] : [];
    }),
  );
}

/** By principal key. Escalations come first, highest role first. */
export function compareAccess(
  { before, after }: Readonly<Record<Side, readonly Grant[]>>,
  doubtful: readonly Doubtful[],
  prediction: Prediction,
): Map<string, AccessChange> {
  const { names } = prediction;
  const holders = new Map<string, Entry>(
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
    grants
      .toSorted((left, right) => roleRank(right.role) - roleRank(left.role))
      .map((it) => ({ role: it.role, scope: scopeOf(it, names) }));
  const inLdap = after.filter(({ holder }) => holder.isLdap !== false);
  const renamed = renamedUsers(prediction);

  function changeOf(entry: Entry): AccessChange {
    const { holder } = entry;
    const gained = entry.after.filter((grant) => !isCovered(grant, entry.before));
    // The members of a group that is deleted keep their other groups.
    const stays =
      canLogIn(prediction.after.withKey(holder.key) ?? holder, "after", prediction) &&
      (holder.kind === "group" || prediction.after.withKey(holder.key) !== undefined);
    const freed = uncoveredLowerRoles(entry, inLdap, stays).filter((it) => !gained.includes(it));
    return {
      kind: holder.kind,
      name: holder.name,
      ...(holder.unknown && { ...holder.unknown.location, guess: holder.unknown.guess }),
      formerName: renamed.get(holder.key)?.name,
      change: entry.before.length === 0 ? "gains" : entry.after.length === 0 ? "loses" : "changes",
      doubt: entry.doubt ?? null,
      escalation: entry.doubt !== undefined || gained.length + freed.length > 0,
      escalatesTo: highestRole([...gained, ...freed]),
      freesLowerRole: freed.length > 0,
      account: prediction.labelOf(holder.account),
      before: readable(entry.before),
      after: readable(entry.after),
      regains: regainedIds(entry.before, entry.after, liveInventory(prediction, holder.account))
        .map((id) => names.of(id))
        .sort(),
    };
  }

  // The row of the new email tells of the old one too.
  for (const [key, former] of renamed) {
    const entry = holders.get(former.key);
    if (entry && holders.has(key) && entry.after.length === 0 && !entry.doubt) holders.delete(former.key);
  }
  const changes = [...holders]
    .filter(([, entry]) => entry.doubt ?? signature(entry.before) !== signature(entry.after))
    .map(([key, entry]): [string, AccessChange] => [key, changeOf(entry)]);
  const weight = (it: AccessChange): number => (it.escalation ? 10 : 0) + rankOf(it);
  return new Map(
    changes.sort(
      ([, left], [, right]) => weight(right) - weight(left) || left.name.localeCompare(right.name, "en"),
    ),
  );
}
