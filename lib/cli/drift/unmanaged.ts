import type { RoleBinding } from "../../../providers/astra/api/kinds";
import { foldCase } from "../../../providers/astra/inputs/dn";
import { roleRank } from "../../../providers/astra/inputs/roles";
import { isPassword } from "../../../providers/astra/lifecycle/password";
import { addedClusters, importedAtLogin, type Inventory } from "../account/inventory";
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
  const roles = highestRoles(inventory.bindings);
  const members = importedAtLogin(inventory);
  const userIds = new Set(inventory.users.map(({ id }) => id));
  const report = <T extends { id: string }>(
    kind: string,
    items: readonly T[],
    describe: (item: T) => Partial<Unmanaged> = () => ({}),
  ): Unmanaged[] =>
    items
      .filter(({ id }) => !managed.has(`astra_${kind.replace(" ", "_")} ${id}`))
      .map((item) => ({
        kind,
        name: names.of(item.id),
        id: item.id,
        role: roles.get(item.id) ?? null,
        ...describe(item),
      }));
  return [
    ...report(
      "user",
      inventory.users.filter(({ id }) => !members.has(id)),
    ),
    ...report("group", inventory.groups),
    ...report("role binding", inventory.bindings, ({ userID, groupID, role, roleConstraints }) => ({
      name: names.of(userID || groupID),
      role,
      scope: names.ofConstraints(roleConstraints),
    })),
    ...report("certificate", inventory.certificates, ({ cn }) => ({ name: cn })),
    // A password is part of its user, who is either managed or reported.
    ...report(
      "credential",
      inventory.credentials.filter((it) => !(isPassword(it) && userIds.has(it.name))),
    ),
    ...report(
      "cluster",
      addedClusters(inventory).filter(({ id }) => !managed.has(`astra_managed_cluster ${id}`)),
    ),
    ...report("managed cluster", inventory.managedClusters),
  ];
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
