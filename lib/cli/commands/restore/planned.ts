// What the next apply of a project creates by itself.
import { groupBy } from "../../../../providers/astra/api/group-by";
import type { Accounts } from "../../account/accounts";
import type { Grant } from "../../predict/access";
import { predictOn } from "../../predict/known-accounts";
import { createdBy } from "../../predict/prediction";
import type { PlannedStack } from "../../terraform/planned-stack";
import { liveObjects } from "../../view/objects";

export interface Planned {
  /** By principal key. */
  readonly principals: ReadonlySet<string>;
  readonly grants: ReadonlyMap<string, readonly Grant[]>;
  readonly resetAccounts: ReadonlySet<string>;
}

export async function plannedCreates(stacks: readonly PlannedStack[], accounts: Accounts): Promise<Planned> {
  const prediction = predictOn(stacks, accounts, await liveObjects(accounts, false));
  const created = prediction.after.grants.filter((it) => it.change?.action === "create");
  return {
    principals: new Set(createdBy(prediction).map(({ key }) => key)),
    grants: groupBy(created, ({ holder }) => holder.key),
    resetAccounts: new Set([...prediction.accounts.values()].flatMap(({ id, reset }) => (reset ? id : []))),
  };
}
