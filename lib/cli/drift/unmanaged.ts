import { ROLE_BINDINGS, type RoleBinding } from "../../../providers/astra/api/wire/identity";
import { catalog } from "../../../providers/astra/catalog";
import { foldCase } from "../../../providers/astra/inputs/dn";
import { roleRank } from "../../../providers/astra/inputs/roles";
import type { Inventory } from "../../../providers/astra/store/inventory";
import type { Names } from "../account/names";
import { isManagedAstra, textIn, type StateResource } from "../engine/plan-json";

export interface Unmanaged {
  readonly kind: string;
  readonly name: string;
  readonly id: string;
  /** A binding's role, or a principal's highest. */
  readonly role: string | null;
  /** What a binding reaches. */
  readonly scope?: readonly string[];
}

export const privilegeOf = ({ role }: Pick<Unmanaged, "role">): number =>
  role === null ? -1 : roleRank(role);

function highestRoles(bindings: readonly RoleBinding[]): Map<string, string> {
  const lowestFirst = bindings.toSorted((left, right) => roleRank(left.role) - roleRank(right.role));
  return new Map(lowestFirst.map(({ userID, groupID, role }) => [userID || groupID, role]));
}

function unmanagedIn(inventory: Inventory, managed: ReadonlySet<string>, names: Names): Unmanaged[] {
  const bindings = inventory.all(ROLE_BINDINGS);
  const roles = highestRoles(bindings);
  const grants = new Map(bindings.map((it) => [it.id, it]));
  return catalog.flatMap(({ name: type, catalog: entry }) => {
    if (entry.unmanaged !== "drift") return [];
    const exempt = [entry.astrasOwn?.(inventory), entry.harmless?.(inventory)];
    return inventory
      .all(entry.kind)
      .filter((item) => !exempt.some((picks) => picks?.(item)))
      .filter(({ id }) => ![type, entry.coveredBy ?? type].some((it) => managed.has(`${it} ${id}`)))
      .map(({ id }): Unmanaged => {
        const grant = grants.get(id);
        const access = grant
          ? { role: grant.role, scope: names.ofConstraints(grant.roleConstraints) }
          : { role: roles.get(id) ?? null };
        return { kind: entry.noun, name: names.of(id), id, ...access };
      });
  });
}

/** `*` is any text and `?` any character. A pattern covers a name, an id, or `kind:name`. */
function matcher(pattern: string): (item: Unmanaged) => boolean {
  const source = foldCase(pattern)
    .replace(/[\\^$.+()[\]{}|]/g, "\\$&")
    .replace(/\*+/g, ".*")
    .replaceAll("?", ".");
  const expression = new RegExp(`^${source}$`, "su");
  return ({ kind, name, id }) =>
    [name, id, `${kind}:${name}`, `${kind.replace(" ", "_")}:${name}`].some((text) =>
      expression.test(foldCase(text)),
    );
}

/** Highest privilege first. */
export function findUnmanaged(
  inventories: readonly Inventory[],
  state: readonly StateResource[],
  ignore: readonly string[],
  names: Names,
): Unmanaged[] {
  const managed = new Set(
    state.filter(isManagedAstra).map(({ type, values }) => `${type} ${textIn(values, "id") ?? ""}`),
  );
  const ignored = ignore.map(matcher);
  return inventories
    .flatMap((inventory) => unmanagedIn(inventory, managed, names))
    .filter((item) => !ignored.some((matches) => matches(item)))
    .sort(
      (left, right) => privilegeOf(right) - privilegeOf(left) || left.name.localeCompare(right.name, "en"),
    );
}
