// The benchmark's account of apps. Each has two schedules and a hook.
import { installProvider } from "../../lib/install/install";
import { PROVIDER_ADDRESS } from "../../lib/install/package";
import type { Simulator } from "../../lib/simulator";
import { stored, writeJson, writeState } from "./stacks";

const SCRIPT = "sync\n";

type Attributes = Record<string, unknown>;

/** Fills the account, and writes both the configuration and the state that an apply of it would leave. */
export function generateApps(folder: string, apps: number, { account }: Simulator): void {
  const resource: Record<string, Record<string, Attributes>> = {};
  const state: object[] = [];
  function declare(type: string, name: string, id: string, attributes: Attributes): void {
    (resource[type] ??= {})[name] = attributes;
    state.push(stored(PROVIDER_ADDRESS, type, name, { ...attributes, id, account_id: account.id }));
  }

  const cluster = account.table("cluster").add({ name: "prod", managedState: "managed" });
  account.table("managedCluster").add(cluster);
  const addNamespace = (name: string): unknown =>
    account.table("namespace").add({ name, clusterID: cluster.id, namespaceState: "discovered" });
  addNamespace("kube-system");
  const script = account
    .table("hookSource")
    .add({ name: "freeze", source: Buffer.from(SCRIPT).toString("base64") });
  declare("astra_hook_source", "freeze", script.id, { name: "freeze", source: SCRIPT });

  for (let index = 0; index < apps; index++) {
    const name = `app${index}`;
    addNamespace(name);
    const app = account.table("app").add({
      name,
      clusterID: cluster.id,
      state: "ready",
      namespaceScopedResources: [{ namespace: name }],
    });
    const selection = { cluster_id: cluster.id, namespaces: [{ name }], delete_backups: false };
    declare("astra_app", name, app.id, { name, ...selection });

    for (const minute of [0, 30]) {
      const timing = { granularity: "hourly", minute };
      const retention = { snapshotRetention: "4", backupRetention: "2" };
      const { id } = account
        .table("schedule")
        .add({ ...timing, ...retention, minute: String(minute), appID: app.id, enabled: "true" });
      const attributes = { ...timing, app_id: app.id, snapshot_retention: 4, backup_retention: 2 };
      declare("astra_schedule", `${name}_${minute}`, id, attributes);
    }

    const when = { name, action: "backup", stage: "pre" };
    const hook = account
      .table("executionHook")
      .add({ ...when, hookType: "custom", appID: app.id, hookSourceID: script.id, enabled: "true" });
    declare("astra_execution_hook", name, hook.id, { ...when, app_id: app.id, hook_source_id: script.id });
  }

  const terraform = { required_providers: { astra: { source: PROVIDER_ADDRESS } } };
  writeJson(folder, "main.tf.json", { terraform, resource });
  writeState(folder, state);
  installProvider(folder);
}
