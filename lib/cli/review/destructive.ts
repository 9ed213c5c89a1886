import type { Accounts } from "../account/accounts";
import { nounOf, type Names } from "../account/names";
import { textIn } from "../engine/plan-json";
import type { Location } from "../engine/planned-stack";
import { destroysObject, hostThatIsReset, ofType, type Change } from "./changes";
import type { Grant } from "./grants";
import type { Principals } from "./principals";

export interface Casualty {
  readonly kind: string;
  readonly name: string;
  readonly roles: readonly string[];
  /** Whether the same apply creates it again. */
  readonly recreated: boolean;
}

export interface Destructive extends Location {
  readonly effect:
    | "ldap-reset"
    | "ldap-disabled"
    | "user-deleted-with-binding"
    | "cluster-unmanaged"
    | "deleted"
    | "replaced";
  readonly kind: string;
  readonly name: string;
  /** What Astra deletes along with it. */
  readonly deletes: readonly Casualty[];
}

export interface Picture {
  readonly changes: readonly Change[];
  readonly accounts: Accounts;
  readonly names: Names;
  readonly principals: Principals;
  readonly before: readonly Grant[];
  readonly after: readonly Grant[];
}

function resetCasualties(account: string, { principals, before }: Picture): Casualty[] {
  const recreated = new Set(principals.created().map(({ key }) => key));
  const roles = new Map<string, string[]>();
  for (const { holder, role } of before) roles.set(holder.key, [...(roles.get(holder.key) ?? []), role]);
  return [...principals.before.values()]
    .filter((it) => it.isLdap && it.account === account)
    .map(({ kind, name, key }) => ({
      kind,
      name,
      roles: roles.get(key) ?? [],
      recreated: recreated.has(key),
    }))
    .sort(
      (left, right) =>
        Number(left.recreated) - Number(right.recreated) ||
        right.roles.length - left.roles.length ||
        left.name.localeCompare(right.name, "en"),
    );
}

type Effect = Pick<Destructive, "effect"> & Partial<Destructive>;

function ldapEffect(change: Change, picture: Picture): Effect | undefined {
  const host = hostThatIsReset(change, picture.accounts);
  if (host) return { effect: "ldap-reset", name: host, deletes: resetCasualties(change.account, picture) };
  return change.before?.enabled === true && (!change.after || change.after.enabled === false)
    ? { effect: "ldap-disabled" }
    : undefined;
}

function removalEffect(change: Change, { accounts, principals }: Picture): Effect | undefined {
  if (!change.astraType || !destroysObject(change)) return undefined;
  const id = textIn(change.before, "id") ?? "";
  // The reset's own entry lists these.
  if (principals.before.get(id)?.isLdap && principals.resetAccounts.has(change.account)) return undefined;
  if (change.astraType === "astra_managed_cluster") return { effect: "cluster-unmanaged", kind: "cluster" };
  const clusters =
    accounts.inventoryOf(change.account)?.clusters.filter(({ cloudID }) => cloudID === id) ?? [];
  const deletes = clusters.map(({ name }) => ({ kind: "cluster", name, roles: [], recreated: false }));
  return { effect: change.action === "replace" ? "replaced" : "deleted", deletes };
}

/** Local users who stay in the configuration, or outside it, while their last binding goes. */
function usersDeletedWithBinding({ changes, principals, after }: Picture): Map<Change, Effect> {
  // A binding that is only now created comes too late to save its user.
  const keepBinding = new Set(
    after.filter(({ change }) => change?.action !== "create").map(({ holder }) => holder.key),
  );
  const effects = new Map<Change, Effect>();
  for (const change of ofType(changes, "astra_role_binding").filter(destroysObject)) {
    const user = principals.byId(textIn(change.before, "user_id")?.toLowerCase() ?? "", "after");
    if (!user || user.isLdap || keepBinding.has(user.key)) continue;
    keepBinding.add(user.key);
    effects.set(change, { effect: "user-deleted-with-binding", kind: "user", name: user.name });
  }
  return effects;
}

const ORDER: Destructive["effect"][] = [
  "ldap-reset",
  "ldap-disabled",
  "user-deleted-with-binding",
  "cluster-unmanaged",
  "deleted",
  "replaced",
];

export function findDestructive(picture: Picture): Map<Change, Destructive> {
  const withBinding = usersDeletedWithBinding(picture);
  const found = picture.changes.flatMap((change): [Change, Destructive][] => {
    const { astraType, resource, before, stack } = change;
    const effect =
      astraType === "astra_ldap_setting"
        ? ldapEffect(change, picture)
        : astraType === "astra_role_binding"
          ? withBinding.get(change)
          : removalEffect(change, picture);
    if (!effect) return [];
    const name =
      picture.names.ofResource(astraType, before, resource.change.before_sensitive) ?? resource.address;
    return [[change, { kind: nounOf(astraType), name, deletes: [], ...effect, ...stack.locate(resource) }]];
  });
  return new Map(
    found.sort(([, left], [, right]) => ORDER.indexOf(left.effect) - ORDER.indexOf(right.effect)),
  );
}
