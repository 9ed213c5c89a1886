// Two stacks that hold one object overwrite each other's edits, and either one's destroy takes it from the other.
import { groupBy } from "../../../providers/astra/api/group-by";
import { nounOf } from "../../../providers/astra/catalog";
import { actionOf, isManagedAstra, textIn } from "../terraform/plan-json";
import type { PlannedStack } from "../terraform/planned-stack";
import { labelOf } from "../terraform/project";
import type { Accounts } from "../account/accounts";
import type { Names } from "../account/names";

export interface Shared {
  readonly kind: string;
  readonly name: string;
  readonly id: string;
  readonly account: string | null;
  readonly stacks: readonly string[];
}

/** What a stack holds in state or imports, less what its plan only drops from state. */
function heldBy({
  state,
  plan,
  workdir,
}: PlannedStack): { type: string; id: string; accountId: string; stack: string }[] {
  const forgotten = new Set(
    plan.resource_changes.filter((it) => actionOf(it) === "forget").map(({ address }) => address),
  );
  return state
    .filter((it) => isManagedAstra(it) && !forgotten.has(it.address))
    .map(({ type, values }) => ({
      type,
      id: textIn(values, "id") ?? "",
      accountId: textIn(values, "account_id") ?? "",
      stack: labelOf(workdir),
    }));
}

export function findShared(stacks: readonly PlannedStack[], accounts: Accounts, names: Names): Shared[] {
  if (stacks.length < 2) return [];
  const byObject = groupBy(stacks.flatMap(heldBy), ({ type, id, accountId }) => `${accountId} ${type} ${id}`);
  return [...byObject.values()].flatMap((holders) => {
    const [first] = holders;
    const labels = [...new Set(holders.map(({ stack }) => stack))];
    if (!first || labels.length < 2) return [];
    const { type, id, accountId } = first;
    return {
      kind: nounOf(type),
      name: names.of(id),
      id,
      account: accounts.labelOf(accountId),
      stacks: labels,
    };
  });
}

export const SHARED_ADVICE =
  'Keep it in one stack, and look it up in the others. Run "terraform state rm" there before you remove its code, or that deletes it';
