import { basename } from "node:path";
import type { StateResource } from "../engine/plan-json";
import type { Workdir } from "../engine/project";
import type { Selection } from "../engine/selection";
import { managedKeys, pullState } from "../engine/state";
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
  { chosen, others }: Selection,
  connections: Connections,
): Promise<ProjectAccounts> {
  const stacks = await observe(chosen);
  const accounts = new Accounts(stacks, connections);
  await accounts.read();
  if (accounts.all.length === 0) await accounts.readDefault();
  const managers = new Map<string, string>();
  const add = (workdir: Workdir, state: readonly StateResource[]): void => {
    for (const key of managedKeys(state)) managers.set(key, workdir.stack ?? basename(workdir.folder));
  };
  for (const workdir of others) add(workdir, await pullState(workdir));
  for (const { workdir, state } of stacks) add(workdir, state);
  return { accounts, managers };
}
