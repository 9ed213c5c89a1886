// Every role that is held before and after a plan, whether or not a stack manages its binding.
import { ROLE_BINDINGS } from "../../../providers/astra/api/wire/identity";
import { NAMESPACES } from "../../../providers/astra/api/wire/topology";
import { formatConstraint } from "../../../providers/astra/inputs/roles";
import type { Accounts } from "../account/accounts";
import type { Names } from "../account/names";
import { isMarked, textIn, type ResourceChange } from "../engine/plan-json";
import type { PlannedStack } from "../engine/planned-stack";
import { ofType, type Change } from "./changes";
import type { Principal, Principals, Side } from "./principals";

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

/** The cluster that a block's `cluster_id` leads to. One that the plan adds may have no name yet but its place in the code. */
function clusterOf(block: ResourceChange, stack: PlannedStack, names: Names): string {
  const id = textIn(block.change.after, "cluster_id");
  if (id) return names.of(id);
  const target = stack.configuration.soleTargetOf(block, "cluster_id");
  if (!target) return block.mode === "data" ? NOT_YET_KNOWN : codeNameOf(block, stack);
  if (target.type === "astra_managed_cluster") return clusterOf(target, stack, names);
  return (
    names.ofResource(target.type, target.change.after, target.change.after_sensitive) ??
    codeNameOf(target, stack)
  );
}

const codeNameOf = (block: ResourceChange, stack: PlannedStack): string =>
  `(${stack.locate(block).path ?? block.address})`;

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
      .find((it) => it.name === name && it.clusterID === cluster && it.namespaceState !== "removed");
    return live
      ? formatConstraint({ kind: "id", id: live.id, contents: true })
      : `namespace ${clusterOf(lookup, stack, names)}/${name ?? NOT_YET_KNOWN}`;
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
