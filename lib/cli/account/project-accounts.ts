import { basename } from "node:path";
import type { OnFailure } from "../../../providers/astra/catalog";
import type { StateResource } from "../terraform/plan-json";
import type { PlannedStack } from "../terraform/planned-stack";
import { labelOf, type Workdir } from "../terraform/project";
import type { Selection } from "../terraform/selection";
import { managedKeys, type OtherStates } from "../terraform/state";
import { Accounts } from "./accounts";
import type { Connections } from "./connections";
import { readStoredStack } from "../terraform/stored-stack";

export interface ProjectAccounts {
  readonly accounts: Accounts;
  readonly stacks: readonly PlannedStack[];
}

/** The accounts that the chosen stacks use. With none, the one that the environment names. */
export async function readProjectAccounts(
  selection: Selection,
  connections: Connections,
  onFailure?: OnFailure,
): Promise<ProjectAccounts> {
  const stacks: PlannedStack[] = [];
  for (const workdir of selection.chosen) stacks.push(await readStoredStack(connections.context, workdir));
  const accounts = new Accounts(stacks, connections);
  await accounts.read(onFailure);
  if (accounts.all.length === 0) await accounts.readDefault(onFailure);
  return { accounts, stacks };
}

/** What a view calls the stack. */
export const managerName = (workdir: Workdir): string =>
  labelOf({ ...workdir, folder: basename(workdir.folder) });

/** By `TYPE ID`: the stack that manages the object. */
export interface Managers extends ReadonlyMap<string, string> {
  /** False if a state of the project was not read, so that an object which is missing here may be managed all the same. */
  readonly isWhole: boolean;
}

/** `otherStates` are those of the project's other stacks and workspaces. */
export function managersOf(stacks: readonly PlannedStack[], otherStates: OtherStates): Managers {
  const states: (readonly [Workdir, readonly StateResource[]])[] = [
    ...otherStates,
    ...stacks.map(({ workdir, state }) => [workdir, state] as const),
  ];
  const managers = new Map(
    states.flatMap(([workdir, state]) =>
      [...managedKeys(state)].map((key) => [key, managerName(workdir)] as const),
    ),
  );
  return Object.assign(managers, { isWhole: stacks.length > 0 && !otherStates.isPartial });
}
