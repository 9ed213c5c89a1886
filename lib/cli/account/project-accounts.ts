import { basename } from "node:path";
import type { StateResource } from "../engine/plan-json";
import { labelOf, type Workdir } from "../engine/project";
import type { Selection } from "../engine/selection";
import { managedKeys, pullOtherStates } from "../engine/state";
import { Accounts } from "./accounts";
import type { Connections } from "./connections";
import { observe } from "./observe";

export interface ProjectAccounts {
  readonly accounts: Accounts;
  /** By `TYPE ID`: the stack that manages it. */
  readonly managers: ReadonlyMap<string, string>;
}

/** The accounts that the chosen stacks use. With none, the one that the environment names. */
export async function readProjectAccounts(
  selection: Selection,
  connections: Connections,
): Promise<ProjectAccounts> {
  const stacks = await observe(selection.chosen);
  const accounts = new Accounts(stacks, connections);
  await accounts.read();
  if (accounts.all.length === 0) await accounts.readDefault();
  const managers = new Map<string, string>();
  const add = (workdir: Workdir, state: readonly StateResource[]): void => {
    for (const key of managedKeys(state))
      managers.set(key, labelOf({ ...workdir, folder: basename(workdir.folder) }));
  };
  for (const [workdir, state] of await pullOtherStates(selection)) add(workdir, state);
  for (const { workdir, state } of stacks) add(workdir, state);
  return { accounts, managers };
}
