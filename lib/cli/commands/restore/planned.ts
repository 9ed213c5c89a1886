// What the next apply of a project creates by itself.
import { groupBy } from "../../../../providers/astra/api/group-by";
import type { Accounts } from "../../account/accounts";
import { Names } from "../../account/names";
import type { PlannedStack } from "../../terraform/planned-stack";
import { collectChanges } from "../../plan/changes";
import { grantsOn, type Grant } from "../../plan/grants";
import { Principals } from "../../plan/principals";

export interface Planned {
  /** By principal key. */
  readonly principals: ReadonlySet<string>;
  readonly grants: ReadonlyMap<string, readonly Grant[]>;
  readonly resetAccounts: ReadonlySet<string>;
}

export function plannedCreates(stacks: readonly PlannedStack[], accounts: Accounts): Planned {
  const changes = collectChanges(stacks, accounts);
  const names = new Names(stacks, accounts.inventories);
  const principals = new Principals(changes, accounts, names);
  const created = grantsOn("after", changes, principals, accounts, names).filter(
    (it) => it.change?.action === "create",
  );
  return {
    principals: new Set(principals.created().map(({ key }) => key)),
    grants: groupBy(created, ({ holder }) => holder.key),
    resetAccounts: principals.resetAccounts,
  };
}
