// Decides what becomes of each entry in a recovery file.
import { isDeepStrictEqual } from "node:util";
import { groupBy } from "../../../../providers/astra/api/group-by";
import {
  GROUPS,
  principalOf,
  ROLE_BINDINGS,
  USERS,
  type Group,
  type User,
} from "../../../../providers/astra/api/wire/identity";
import { labelOf, RESTORED_LABEL } from "../../../../providers/astra/api/wire/labels";
import type { Inventory } from "../../../../providers/astra/core/catalog/inventory";
import type {
  RecordedBinding,
  RecordedGroup,
  RecordedUser,
  Recovery,
} from "../../../../providers/astra/identity/ldap/recovery-format";
import { roleRank } from "../../../../providers/astra/inputs/roles";
import { principalKey, type PrincipalKind } from "../../predict/holders";
import type { Planned } from "./planned";

/** Only `missing` and `unfinished` lead to a write. */
export type Fate =
  "missing" | "unfinished" | "exists" | "planned" | "managed" | "waits" | "changed" | "taken" | "let-in";

export interface Entry {
  readonly kind: PrincipalKind;
  readonly name: string;
  readonly recorded: RecordedUser | RecordedGroup;
  /** Set if Astra has this user or group now. */
  readonly id?: string;
  readonly fate: Fate;
  readonly bindings: readonly { readonly recorded: RecordedBinding; readonly fate: Fate }[];
}

interface Held {
  readonly role: string;
  readonly constraints: readonly string[];
  readonly fate: "exists" | "planned";
}

export const UNFINISHED = "pending";

const isSame = (recorded: RecordedBinding, { role, constraints }: Held): boolean =>
  recorded.role === role && isDeepStrictEqual(recorded.roleConstraints.toSorted(), constraints.toSorted());

/**
 * Decides which recorded bindings to restore. A live binding that the file does not list replaces a recorded one, since
 * someone has chosen that role after the reset. It replaces those that Terraform managed first, and then the highest,
 * so that a demotion is never undone.
 */
function compareBindings(
  recorded: readonly RecordedBinding[],
  held: readonly Held[],
): Map<RecordedBinding, Fate> {
  const fates = new Map<RecordedBinding, Fate>();
  const order = recorded.toSorted(
    (left, right) =>
      Number(right.managed) - Number(left.managed) || roleRank(right.role) - roleRank(left.role),
  );
  const others = held.filter((one) => {
    const twin = order.find((it) => !fates.has(it) && isSame(it, one));
    if (twin) fates.set(twin, one.fate);
    return !twin;
  });
  for (const binding of order.filter((it) => !fates.has(it))) {
    const successor = others.shift();
    if (successor) fates.set(binding, successor.fate === "planned" ? "planned" : "changed");
  }
  return fates;
}

/** With `all`, what Terraform once managed counts as missing too, unless the plan creates it. */
export function compare(
  { users, groups }: Recovery,
  inventory: Inventory,
  planned: Planned,
  all: boolean,
): Entry[] {
  const keyOf = (kind: Entry["kind"], name: string): string => principalKey(kind, inventory.accountId, name);
  const live = new Map<string, User | Group>([
    ...inventory.all(USERS).map((it): [string, User] => [keyOf("user", it.email), it]),
    ...inventory.all(GROUPS).map((it): [string, Group] => [keyOf("group", it.authID), it]),
  ]);
  const bindings = groupBy(inventory.all(ROLE_BINDINGS), principalOf);
  const ifAbsent = ({ managed }: { managed: boolean }): Fate => (managed && !all ? "managed" : "missing");

  function fateOf(recorded: Entry["recorded"], key: string): Fate {
    const found = live.get(key);
    if (!found) return planned.principals.has(key) ? "planned" : ifAbsent(recorded);
    if ("authProvider" in found && found.authProvider !== "ldap") return "taken";
    if (labelOf(found, RESTORED_LABEL) === UNFINISHED) return "unfinished";
    // Astra adds a group's member at login, and no longer knows that they were disabled.
    const canLogIn = "isEnabled" in found && found.isEnabled && found.state !== "suspended";
    return canLogIn && isBarred(recorded) ? "let-in" : "exists";
  }

  function entry(kind: Entry["kind"], name: string, recorded: Entry["recorded"]): Entry {
    const key = keyOf(kind, name);
    const id = live.get(key)?.id;
    const fate = fateOf(recorded, key);
    const fates = compareBindings(recorded.bindings, [
      ...(bindings.get(id ?? "") ?? []).map((it): Held => ({
        role: it.role,
        constraints: it.roleConstraints,
        fate: "exists",
      })),
      ...(planned.grants.get(key) ?? []).map((it): Held => ({ ...it, fate: "planned" })),
    ]);
    const bindingFate = (binding: RecordedBinding): Fate => {
      if (fate === "taken") return fate;
      const own = fates.get(binding) ?? ifAbsent(binding);
      if (own !== "missing") return own;
      return fate === "planned" || fate === "managed" ? "waits" : fate === "let-in" ? fate : own;
    };
    return {
      kind,
      name,
      recorded,
      id,
      fate,
      bindings: recorded.bindings.map((it) => ({ recorded: it, fate: bindingFate(it) })),
    };
  }

  // Astra may have held two groups for one DN.
  const twins = groupBy(groups, ({ authID }) => keyOf("group", authID));
  return [
    ...users.map((it) => entry("user", it.email, it)),
    ...[...twins.values()].flatMap((same) =>
      same
        .slice(0, 1)
        .map((it) => entry("group", it.authID, { ...it, bindings: same.flatMap((one) => one.bindings) })),
    ),
  ];
}

export const needsWrite = ({ fate }: { readonly fate: Fate }): boolean =>
  fate === "missing" || fate === "unfinished";

export const isBarred = (recorded: Entry["recorded"]): recorded is RecordedUser =>
  "email" in recorded && (!recorded.enabled || recorded.suspended);
