import { ROLE_BINDINGS, TOKENS } from "../../../../providers/astra/api/wire/identity";
import { catalog } from "../../../../providers/astra/catalog";
import { knownId } from "../../../../providers/astra/core/attributes";
import type { Inventory } from "../../../../providers/astra/core/catalog/inventory";
import { roleRank } from "../../../../providers/astra/inputs/roles";
import type { Accounts } from "../../account/accounts";
import type { Names } from "../../account/names";
import { parkedIn } from "../../view/parked";
import { effectiveRole, heldBy } from "../../view/principals";
import { isManagedAstra, type StateResource } from "../../terraform/plan-json";
import type { Authored } from "./authors";

export interface Unmanaged extends Authored {
  readonly kind: string;
  readonly name: string;
  readonly cluster?: string;
  readonly id: string;
  readonly account: string | null;
  /** A binding's role, or a principal's highest. */
  readonly role: string | null;
  /** What a binding reaches. */
  readonly scope?: readonly string[];
  /** Whom a token acts as. */
  readonly user?: string;
}

/** An unmanaged object, with what decides whether it is reported as drift or as a warning. */
export interface Candidate extends Unmanaged {
  /** True if `--unmanaged` counts it as drift. Otherwise it is a warning. */
  readonly counts: boolean;
  /** Set for an object that Terraform destroyed but left in Astra. It is drift while it has an effect, also without `--unmanaged`. */
  readonly parked?: { readonly hasEffect: boolean };
  /** Who holds a binding. */
  readonly principalId?: string;
}

export const privilegeOf = ({ role }: Pick<Candidate, "role">): number =>
  role === null ? -1 : roleRank(role);

function unmanagedIn(
  inventory: Inventory,
  managed: ReadonlySet<string>,
  names: Names,
): Omit<Candidate, "account">[] {
  const roleOf = (id: string): string | null =>
    effectiveRole(heldBy(id, inventory).map(({ role, constraints }) => ({ role, scope: constraints })));

  function accessOf(id: string): Pick<Candidate, "role" | "scope" | "user" | "principalId"> {
    const binding = inventory.get(ROLE_BINDINGS, id);
    const token = inventory.get(TOKENS, id);
    if (token) return { role: roleOf(token.userID), user: names.of(token.userID) };
    if (!binding) return { role: roleOf(id) };
    const { role, roleConstraints, userID, groupID } = binding;
    return { role, scope: names.ofConstraints(roleConstraints), principalId: userID || groupID };
  }

  const parked = parkedIn(inventory);
  return catalog.flatMap(({ name: type, catalog: entry }) => {
    return inventory
      .all(entry.kind)
      .filter(({ id }) => ![type, entry.coveredBy ?? type].some((it) => managed.has(`${it} ${id}`)))
      .filter((item) => !entry.astrasOwn?.(item, inventory) && !entry.harmless?.(item, inventory))
      .map(({ id }) => ({
        kind: entry.noun,
        name: names.of(id),
        cluster: names.clusterOf(id),
        id,
        ...accessOf(id),
        counts: entry.unmanaged === "drift",
        parked: parked.has(id) ? { hasEffect: parked.get(id) === true } : undefined,
      }));
  });
}

/** Highest privilege first. */
export function findUnmanaged(accounts: Accounts, managed: ReadonlySet<string>, names: Names): Candidate[] {
  const byName = new Intl.Collator("en");
  return accounts.inventories
    .flatMap((inventory) => {
      const account = accounts.labelOf(inventory.accountId);
      return unmanagedIn(inventory, managed, names).map((it) => ({ ...it, account }));
    })
    .sort((left, right) => privilegeOf(right) - privilegeOf(left) || byName.compare(left.name, right.name));
}

/** What is reported without `--unmanaged`: parked objects, and further bindings of someone whom state manages or gives a role. */
export function alwaysReported(
  candidates: readonly Candidate[],
  state: readonly StateResource[],
): Candidate[] {
  const ids = new Set(
    state
      .filter(isManagedAstra)
      .flatMap(({ type, values }) =>
        type === "astra_role_binding" ? [values.user_id, values.group_id] : values.id,
      )
      .map(knownId),
  );
  return candidates.filter(({ parked, principalId }) => parked ?? (principalId && ids.has(principalId)));
}
