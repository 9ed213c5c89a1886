// Hands a prediction what a command has read.
import type { Accounts } from "../account/accounts";
import { Names } from "../account/names";
import type { PlannedStack } from "../terraform/planned-stack";
import type { OtherStates } from "../terraform/state";
import type { AccountObjects } from "../view/objects";
import { predict, type Prediction } from "./prediction";

export const predictOn = (
  stacks: readonly PlannedStack[],
  accounts: Accounts,
  live: readonly AccountObjects[],
  otherStates?: OtherStates,
): Prediction =>
  predict(stacks, {
    live: new Map(live.map((it) => [it.inventory.accountId, it])),
    names: new Names(stacks, accounts.inventories, otherStates),
    accountOf: (stack, resource) => accounts.accountOf(stack, resource),
    labelOf: (account) => accounts.labelOf(account),
  });
