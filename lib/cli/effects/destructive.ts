import { groupBy } from "../../../providers/astra/api/group-by";
import { ROLE_BINDINGS } from "../../../providers/astra/api/wire/identity";
import { nounOf, typeNamed } from "../../../providers/astra/catalog";
import type { Accounts } from "../account/accounts";
import type { FieldChange } from "../account/fields";
import type { Location } from "../terraform/planned-stack";
import { destroysObject, type Change } from "../predict/changes";
import { usersDeletedWithBinding } from "../predict/identity";
import { createdBy, liveInventory, placeOf, userBehind, type Prediction } from "../predict/prediction";
import { cascadesIn, type Taken, type TakenWith } from "./cascades";
import { ldapUsersWhoMayReturn } from "./doubts";
import { changedFields } from "./fields";

export interface Casualty {
  readonly kind: string;
  readonly name: string;
  readonly roles: readonly string[];
  /** Whether the same apply creates it again. */
  readonly recreated: boolean;
  /** Those of `roles` that the same apply creates again. */
  readonly recreatedRoles: readonly string[];
}

export interface Destructive extends Location {
  readonly effect:
    | "ldap-reset"
    | "ldap-disabled"
    | "user-deleted-with-binding"
    | "cluster-unmanaged"
    | "protection-weakened"
    | "distrusted"
    | "deleted"
    | "replaced";
  /** False for a replacement that happens only if a value that is not known yet turns out to differ. */
  readonly certain: boolean;
  readonly kind: string;
  readonly name: string;
  /** What Astra deletes along with it. */
  readonly deletes: readonly Casualty[];
  /** The data that is erased along with it, in words. */
  readonly erases?: string;
  readonly account: string | null;
  readonly user?: string;
  /** For an LDAP user: whether a group may let them in again. */
  readonly mayReturn?: boolean;
  /** What a replacement or weakening changes. */
  readonly fields: readonly FieldChange[];
}

function resetCasualties(account: string, prediction: Prediction): Casualty[] {
  const { before, after } = prediction;
  const recreated = new Set(createdBy(prediction).map(({ key }) => key));
  const grants = groupBy(before.grants, ({ holder }) => holder.key);
  const laterGrants = groupBy(after.grants, ({ holder }) => holder.key);
  return before.principals
    .filter((it) => it.isLdap && it.account === account)
    .map(({ kind, name, key }) => ({
      kind,
      name,
      roles: grants.get(key)?.map(({ role }) => role) ?? [],
      recreated: recreated.has(key),
      recreatedRoles: (grants.get(key) ?? [])
        .filter((it) => laterGrants.get(key)?.some(({ change }) => change && change === it.change))
        .map(({ role }) => role),
    }))
    .sort(
      (left, right) =>
        Number(left.recreated) - Number(right.recreated) ||
        right.roles.length - left.roles.length ||
        left.name.localeCompare(right.name, "en"),
    );
}

type Effect = Pick<Destructive, "effect"> & Partial<Destructive>;

const asCasualty = (it: Taken): Casualty => ({ ...it, roles: [], recreated: false, recreatedRoles: [] });

/** LDAP users and groups that a reset deletes are listed under the reset, and not by themselves. */
export const goesInReset = (change: Change, { accounts, before }: Prediction): boolean =>
  ["astra_user", "astra_group"].includes(change.astraType) &&
  accounts.get(change.account)?.reset !== undefined &&
  before.behind(change)?.isLdap === true;

async function ldapEffect(
  change: Change,
  prediction: Prediction,
  takenWith: TakenWith,
): Promise<Effect | undefined> {
  if (["no-op", "forget"].includes(change.action)) return undefined;
  const { account } = change;
  const reset = prediction.accounts.get(account)?.reset;
  if (reset?.change === change) {
    const own = prediction.changes.filter(
      (it) => it.account === account && destroysObject(it) && goesInReset(it, prediction),
    );
    const taken = await Promise.all(own.map((it) => takenWith(it.astraType, it.before ?? {}, account)));
    // Each user's and group's line has their roles.
    const tokens = taken.flat().filter(({ kind }) => kind !== ROLE_BINDINGS.noun);
    return {
      effect: "ldap-reset",
      name: reset.host,
      deletes: [...resetCasualties(account, prediction), ...tokens.map(asCasualty)],
    };
  }
  // An unread live setting may be enabled, and an unknown `enabled` may be false, so both count as disabling LDAP.
  return change.before?.enabled !== false && change.after?.enabled !== true
    ? { effect: "ldap-disabled" }
    : undefined;
}

async function removalEffect(
  change: Change,
  prediction: Prediction,
  takenWith: TakenWith,
): Promise<Effect | undefined> {
  const { astraType, account, action } = change;
  const before = change.before ?? {};
  const meanings = typeNamed(astraType)?.catalog.meanings;
  if (
    action === "update" &&
    meanings?.weakens?.(before, change.after ?? {}, liveInventory(prediction, account))
  )
    return { effect: astraType === "astra_certificate" ? "distrusted" : "protection-weakened" };
  if (!astraType || !destroysObject(change) || meanings?.survivesDestroy || goesInReset(change, prediction))
    return undefined;
  if (astraType === "astra_managed_cluster") return { effect: "cluster-unmanaged", kind: "cluster" };
  return {
    effect: action === "replace" ? "replaced" : "deleted",
    deletes: (await takenWith(astraType, before, account)).map(asCasualty),
    erases: meanings?.erases?.(before),
  };
}

const ORDER: Destructive["effect"][] = [
  "ldap-reset",
  "ldap-disabled",
  "user-deleted-with-binding",
  "cluster-unmanaged",
  "deleted",
  "replaced",
  "distrusted",
  "protection-weakened",
];

/** `onFailure` is told of an object whose children could not be listed. */
export async function findDestructive(
  prediction: Prediction,
  accounts: Accounts,
  onFailure: (name: string) => void,
): Promise<Map<Change, Destructive>> {
  const takenWith = cascadesIn(prediction, accounts, onFailure);
  const lostUsers = new Map(
    [...prediction.accounts.values()].flatMap(({ draft }) => [...usersDeletedWithBinding(draft)]),
  );

  async function effectOf(change: Change): Promise<Effect | undefined> {
    if (change.astraType === "astra_ldap_setting") return ldapEffect(change, prediction, takenWith);
    if (change.astraType !== "astra_role_binding") return removalEffect(change, prediction, takenWith);
    const user = prediction.before.withId(change.account, lostUsers.get(change));
    if (!user) return undefined;
    const deletes = (await takenWith("astra_user", { id: user.id }, change.account)).map(asCasualty);
    return { effect: "user-deleted-with-binding", kind: "user", name: user.name, deletes };
  }

  const effects = await Promise.all(prediction.changes.map(effectOf));
  const returning = ldapUsersWhoMayReturn(prediction);
  const found = prediction.changes.flatMap((change, index): [Change, Destructive][] => {
    const { astraType, resource, before } = change;
    const effect = effects[index];
    if (!effect) return [];
    const name =
      prediction.names.ofResource(astraType, before, resource.change.before_sensitive) ?? resource.address;
    const fields = ["replaced", "protection-weakened"].includes(effect.effect)
      ? changedFields(change, prediction.names)
      : [];
    return [
      [
        change,
        {
          kind: nounOf(astraType),
          name,
          certain: !change.undecided,
          mayReturn:
            astraType === "astra_user" &&
            !change.after &&
            returning.has(userBehind(change, prediction)?.key ?? ""),
          deletes: [],
          fields,
          ...effect,
          ...placeOf(change, prediction),
        },
      ],
    ];
  });
  return new Map(
    found.sort(([, left], [, right]) => ORDER.indexOf(left.effect) - ORDER.indexOf(right.effect)),
  );
}
