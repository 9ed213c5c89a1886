import type { SimulatorOptions } from "../../lib/simulator";
import type { Astra } from "./astra";
import { protectedApp } from "./blocks";
import { ref, Workspace, type Blocks } from "./workspace";

export const REPLICATION = "astra_replication.shop";
export const MAY_ERASE = { delete_destination_data: true };

/** A stack that replicates a protected app. `blocks` gives that stack with changes to the replication and the app. */
export async function replicating(options?: SimulatorOptions) {
  const workspace = await Workspace.create(options);
  const { astra } = workspace;
  const prod = await astra.addCluster("prod", true);
  const recovery = await astra.addCluster("recovery", true);
  const blocks = (replication: object | null = {}, app = {}): Blocks => ({
    ...protectedApp(prod.id, app),
    [REPLICATION]: replication
      ? {
          app_id: ref("astra_app.shop.id"),
          destination_cluster_id: recovery.id,
          every_minutes: 15,
          ...replication,
        }
      : undefined,
  });
  return { workspace, astra, blocks, prod, recovery };
}

export async function deployedReplication(replication = {}, options?: SimulatorOptions) {
  const stack = await replicating(options);
  await stack.workspace.apply(stack.blocks(replication));
  stack.astra.takeWrites();
  return stack;
}

export const transferRules = (astra: Astra) =>
  astra
    .all("schedule", { replicate: "true" })
    .map(({ recurrenceRule }) => recurrenceRule.replace(/[^]*FREQ=/, ""));

export const putsToMirrors = (requests: readonly { method: string; path: string }[]) =>
  requests.filter(({ method, path }) => method === "PUT" && path.includes("appMirrors"));
