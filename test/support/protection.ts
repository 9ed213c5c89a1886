import type { SimulatorOptions } from "../../lib/simulator";
import type { Astra } from "./astra";
import { protectedApp } from "./blocks";
import { ref, Workspace, type Blocks } from "./workspace";

export const ELSEWHERE = { namespaces: [{ name: "payments" }] };

/** A stack with a managed cluster and a protected app. `blocks` gives that stack with changes to the app. */
export async function deployedApp(app = {}, more: Blocks = {}, options?: SimulatorOptions) {
  const workspace = await Workspace.create(options);
  const { astra, sim } = workspace;
  const { id } = await astra.addCluster("prod");
  const blocks = (changes = {}): Blocks => ({
    "astra_managed_cluster.prod": { cluster_id: id },
    ...protectedApp(ref("astra_managed_cluster.prod.id"), { ...app, ...changes }),
    ...more,
  });
  await workspace.apply(blocks());
  astra.takeWrites();
  const backUp = (fields = {}) =>
    (["appSnap", "appBackup", "appBackup"] as const).forEach((kind) =>
      sim.account.addCopy(kind, astra.one("app", { name: "shop" }).id, kind === "appBackup" ? fields : {}),
    );
  return { workspace, astra, blocks, backUp };
}

/** The ids of all that protects the apps, and of their copies. */
export const protectionIds = (astra: Astra) =>
  ["app", "schedule", "executionHook", "appBackup"].map((kind) => astra.all(kind).map(({ id }) => id));

/** The label that release 0.2.0 left on what it had destroyed in state. */
export const PARKED_LABEL = { name: "cdktf-astra-control/parked", value: "true" };

export const bucket = (name: string, more = {}) => ({
  provider_type: "generic-s3",
  server_url: "s3.example.com",
  bucket_name: name,
  credential_id: ref("astra_credential.s3.id"),
  ...more,
});

export const S3 = {
  name: "s3",
  s3: { access_key: { env: "JO_PASSWORD" }, secret_key: { env: "OTHER_PASSWORD" } },
};
