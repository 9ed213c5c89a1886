import { groupBy } from "../../../providers/astra/api/group-by";
import { BACKUPS } from "../../../providers/astra/api/wire/apps";
import { CLUSTERS } from "../../../providers/astra/api/wire/topology";
import { nounOf, partsOf, typeNamed } from "../../../providers/astra/catalog";
import type { Inventory } from "../../../providers/astra/core/catalog/inventory";
import type { FieldChange } from "../account/fields";
import { textIn } from "../engine/plan-json";
import type { Location } from "../engine/planned-stack";
import { destroysObject, hostThatIsReset, type Change } from "../plan/changes";
import { usersDeletedWithBinding } from "../plan/lost-users";
import { placeOf, type BeforeAndAfter } from "../plan/before-and-after";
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

function resetCasualties(account: string, { principals, before, after }: BeforeAndAfter): Casualty[] {
  const recreated = new Set(principals.created().map(({ key }) => key));
  const grants = groupBy(before, ({ holder }) => holder.key);
  const laterGrants = groupBy(after, ({ holder }) => holder.key);
  return [...principals.before.values()]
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

function ldapEffect(change: Change, bothSides: BeforeAndAfter): Effect | undefined {
  if (["no-op", "forget"].includes(change.action)) return undefined;
  const host = hostThatIsReset(change, bothSides.accounts);
  if (host) return { effect: "ldap-reset", name: host, deletes: resetCasualties(change.account, bothSides) };
  // An unread live setting may be enabled, and an unknown `enabled` may be false, so both count as disabling LDAP.
  return change.before?.enabled !== false && change.after?.enabled !== true
    ? { effect: "ldap-disabled" }
    : undefined;
}

/** The backups that a replication's destination app gained in a failover. They go with the relationship. */
const destinationBackups = ({ before }: Change, inventory?: Inventory): { kind: string; name: string }[] =>
  inventory
    ?.where(BACKUPS, "appID", textIn(before, "destination_app_id") ?? "")
    .map(({ name }) => ({ kind: BACKUPS.noun, name })) ?? [];

function removalEffect(
  change: Change,
  { accounts, principals, changes }: BeforeAndAfter,
): Effect | undefined {
  const meanings = typeNamed(change.astraType)?.catalog.meanings;
  const inventory = accounts.inventoryOf(change.account);
  if (change.action === "update" && meanings?.weakens?.(change.before ?? {}, change.after ?? {}, inventory))
    return { effect: change.astraType === "astra_certificate" ? "distrusted" : "protection-weakened" };
  if (!change.astraType || !destroysObject(change) || meanings?.survivesDestroy) return undefined;
  const id = textIn(change.before, "id") ?? "";
  // LDAP users and groups that a reset deletes are listed under the reset instead.
  if (principals.before.get(id)?.isLdap && principals.resetAccounts.has(change.account)) return undefined;
  if (change.astraType === "astra_managed_cluster") return { effect: "cluster-unmanaged", kind: "cluster" };
  const clusters = inventory
    ?.all(CLUSTERS)
    .flatMap(({ cloudID, name }) => (cloudID === id ? { kind: "cluster", name } : []));
  // What the plan deletes itself has its own entry.
  const parts = (inventory ? partsOf(change.astraType, id, inventory) : []).filter(
    (part) => !changes.some((it) => it.before?.id === part.id && destroysObject(it)),
  );
  const erases = meanings?.erases?.(change.before ?? {});
  const deletes = [
    ...(clusters ?? []),
    ...parts,
    ...(erases ? destinationBackups(change, inventory) : []),
  ].map(({ kind, name }) => ({
    kind,
    name,
    roles: [],
    recreated: false,
    recreatedRoles: [],
  }));
  return {
    effect: change.action === "replace" ? "replaced" : "deleted",
    deletes,
    erases,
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

export function findDestructive(bothSides: BeforeAndAfter): Map<Change, Destructive> {
  const withBinding = new Map(
    [...usersDeletedWithBinding(bothSides)].map(([change, { name }]): [Change, Effect] => [
      change,
      { effect: "user-deleted-with-binding", kind: "user", name },
    ]),
  );
  const returning = ldapUsersWhoMayReturn(bothSides);
  const found = bothSides.changes.flatMap((change): [Change, Destructive][] => {
    const { astraType, resource, before } = change;
    const effect =
      astraType === "astra_ldap_setting"
        ? ldapEffect(change, bothSides)
        : astraType === "astra_role_binding"
          ? withBinding.get(change)
          : removalEffect(change, bothSides);
    if (!effect) return [];
    const name =
      bothSides.names.ofResource(astraType, before, resource.change.before_sensitive) ?? resource.address;
    const fields = ["replaced", "protection-weakened"].includes(effect.effect)
      ? changedFields(change, bothSides.names)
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
            returning.has(bothSides.principals.userBehind(change)?.key ?? ""),
          deletes: [],
          fields,
          ...effect,
          ...placeOf(change, bothSides),
        },
      ],
    ];
  });
  return new Map(
    found.sort(([, left], [, right]) => ORDER.indexOf(left.effect) - ORDER.indexOf(right.effect)),
  );
}
