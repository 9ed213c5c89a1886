import { z } from "zod";
import type { Account, Stored } from "../../core/account";
import { invalidField, Problem } from "../../core/problem";
import { UNPAGED_QUERY } from "../../core/query";
import { mount, uuid, type Api } from "../../core/rest";

export const dnsLabel = z.string().regex(/^[a-z0-9]([a-z0-9-]{0,61}[a-z0-9])?$/);

const labelSelectors = z.array(z.string()).optional();
const selection = {
  namespaceScopedResources: z.array(z.strictObject({ namespace: z.string(), labelSelectors })).optional(),
  clusterScopedResources: z
    .array(
      z.strictObject({
        GVK: z.strictObject({ group: z.string(), version: z.string(), kind: z.string() }),
        labelSelectors,
      }),
    )
    .optional(),
};

export const mirrorOf = (account: Account, appId: string): Stored | undefined =>
  account
    .table("appMirror")
    .all()
    .find((it) => it.state !== "deleted" && [it.sourceAppID, it.destinationAppID].includes(appId));

export function noteUse(account: Account, clusterID: unknown): void {
  const inUse = String(account.table("app").where({ clusterID }).length > 0);
  for (const kind of ["cluster", "managedCluster"])
    Object.assign(account.table(kind).get(String(clusterID)) ?? {}, { inUse });
}

export function eraseApp(account: Account, { id, clusterID }: Stored): void {
  const hooks = account.quirks.has("hooks-outlive-app") ? [] : ["executionHook"];
  for (const kind of ["schedule", "appSnap", "appBackup", ...hooks])
    account.table(kind).deleteWhere({ appID: id });
  account.table("app").delete(id);
  noteUse(account, clusterID);
}

export function apps(api: Api): void {
  const { account } = api;
  const table = account.defineTable("app", ["2.0", "2.1", "2.2"]);

  function requireUnusedName(name: string, clusterID: unknown, exceptId?: string): void {
    if (table.where({ name, clusterID }).some(({ id }) => id !== exceptId))
      throw new Problem(409, 121, "An app has this name.");
  }

  mount(api, {
    paths: ["k8s/v2/apps"],
    table,
    query: UNPAGED_QUERY,
    post: { name: dnsLabel, clusterID: uuid, ...selection },
    create(body) {
      const { name, clusterID, namespaceScopedResources: inside = [] } = body;
      const cluster = account.table("managedCluster").get(clusterID);
      if (cluster?.managedState !== "managed") throw invalidField("clusterID", "is not a managed cluster");
      const known = account.table("namespace").where({ clusterID, namespaceState: "discovered" });
      const missing = inside.find(({ namespace }) => !known.some((it) => it.name === namespace));
      if (missing) throw new Problem(400, 122, `The cluster has no namespace ${missing.namespace}.`);
      requireUnusedName(name, clusterID);
      const status = { state: "discovering", stateDetails: [], protectionState: "none", namespaces: [] };
      return { ...body, ...status, clusterName: cluster.name, clusterType: cluster.clusterType };
    },
    created(app, { namespaceScopedResources: inside = [] }) {
      noteUse(account, app.clusterID);
      account.later(() => {
        if (app.state === "discovering")
          Object.assign(app, { state: "ready", namespaces: inside.map((it) => it.namespace) });
      });
      return undefined;
    },
    // The fields of a restore are refused, since nothing here simulates one.
    put: { name: dnsLabel.optional(), ...selection },
    update(app, { name, ...rest }) {
      if (rest.namespaceScopedResources ?? rest.clusterScopedResources)
        throw new Problem(400, 137, "The app's selection cannot be changed.");
      if (name) requireUnusedName(name, app.clusterID, app.id);
      app.name = name ?? app.name;
    },
    remove(app) {
      if (app.state === "unavailable") throw new Problem(409, 112, "The app is unavailable.");
      if (mirrorOf(account, app.id)) throw new Problem(409, 119, "The app has a replication relationship.");
      const running = account.table("appBackup").where({ appID: app.id, state: "running" });
      if (account.quirks.has("disruptive-backups") && running.length > 0)
        throw new Problem(409, 157, "A disruptive backup of the app is running.");
      app.state = "deleting";
      account.later(() => eraseApp(account, app));
    },
  });
}
