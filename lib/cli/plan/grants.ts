// Every role that is held before and after a plan, whether or not a stack manages its binding.
import { ROLE_BINDINGS } from "../../../providers/astra/api/wire/identity";
import { isInCluster, NAMESPACES } from "../../../providers/astra/api/wire/topology";
import { formatConstraint } from "../../../providers/astra/inputs/roles";
import type { Accounts } from "../account/accounts";
import type { Names } from "../account/names";
import { isMarked, textIn } from "../terraform/plan-json";
import { ofType, type Change } from "./changes";
import type { Principal, Principals, Side } from "./principals";
import { nameOfReference } from "./references";

export const NOT_YET_KNOWN = "(known after apply)";

export interface Grant {
  /** Absent until the binding exists. */
  readonly id?: string;
  readonly holder: Principal;
  readonly role: string;
  readonly constraints: readonly string[];
  /** Absent for a binding that no planned stack manages. */
  readonly change?: Change;
}

/** A namespace look-up waits for apply whenever its cluster has any change, yet its name is known. */
function pendingConstraints(binding: Change, accounts: Accounts, names: Names): string[] {
  const { after, resource, stack, account } = binding;
  const entries = Array.isArray(after?.role_constraints) ? (after.role_constraints as unknown[]) : [];
  const known = entries.filter((entry) => typeof entry === "string");
  const lookups = stack.configuration
    .targetsOf(resource, "role_constraints")
    .filter(({ type }) => type === "astra_namespace");
  const named = lookups.map((lookup) => {
    const { change } = lookup;
    const name = textIn(change.after, "name");
    const cluster = textIn(change.after, "cluster_id");
    const live = accounts
      .inventoryOf(account)
      ?.all(NAMESPACES)
      .find((it) => it.name === name && it.clusterID === cluster && isInCluster(it));
    return live
      ? formatConstraint({ kind: "id", id: live.id, contents: true })
      : `namespace ${nameOfReference(lookup, "cluster_id", stack, names) ?? NOT_YET_KNOWN}/${name ?? NOT_YET_KNOWN}`;
  });
  const accountedFor = entries.length > 0 && known.length + named.length >= entries.length;
  return [...known, ...named, ...(accountedFor ? [] : [NOT_YET_KNOWN])];
}

export function grantsOn(
  side: Side,
  changes: readonly Change[],
  principals: Principals,
  accounts: Accounts,
  names: Names,
): Grant[] {
  const bindings = ofType(changes, "astra_role_binding");
  const managed = bindings.flatMap((change): Grant[] => {
    const values = change[side];
    const holder = values && principals.holder(change, side);
    if (!values || !holder) return [];
    const pending = side === "after" && isMarked(change.resource.change.after_unknown.role_constraints);
    const constraints = pending
      ? pendingConstraints(change, accounts, names)
      : (values.role_constraints as string[]);
    return [
      {
        id: textIn(values, "id"),
        holder,
        change,
        constraints,
        role: textIn(values, "role") ?? NOT_YET_KNOWN,
      },
    ];
  });
  const planned = new Set(bindings.map(({ before }) => textIn(before, "id")));
  const unmanaged = accounts.inventories.flatMap((inventory) =>
    inventory
      .all(ROLE_BINDINGS)
      .flatMap(({ id, userID, groupID, role, roleConstraints: constraints }): Grant[] => {
        const holder = planned.has(id) ? null : principals.byId(userID || groupID, side);
        return holder ? [{ id, holder, role, constraints }] : [];
      }),
  );
  return [...managed, ...unmanaged];
}
