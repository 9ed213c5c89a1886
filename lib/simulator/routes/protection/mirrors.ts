// Replication relationships. No data moves: a row in the table `volume` stands for an app's copy at a destination.
import { randomBytes } from "node:crypto";
import { z } from "zod";
import type { Account, Fields, Stored } from "../../core/account";
import { invalidField, Problem } from "../../core/problem";
import { UNPAGED_QUERY } from "../../core/query";
import { mount, requireParent, uuid, type Api } from "../../core/rest";
import { dnsLabel, eraseApp, mirrorOf, noteUse } from "./apps";

const PATH = "k8s/v1/appMirrors";
const TRANSFER_SNAPSHOT = "replication-schedule-";
const IDS = ["sourceAppID", "sourceClusterID", "destinationAppID", "destinationClusterID"] as const;

const side = { clusterID: uuid, role: z.enum(["source", "destination"]).optional() };
const post = z.object({
  sourceAppID: uuid,
  destinationClusterID: uuid,
  stateDesired: z.literal("established"),
  namespaceMapping: z
    .array(z.strictObject({ ...side, namespaces: z.array(dnsLabel) }))
    .length(2)
    .optional(),
  storageClasses: z
    .array(z.strictObject({ ...side, storageClassName: z.string() }))
    .max(2)
    .optional(),
});
type Post = z.infer<typeof post>;

interface Selected {
  readonly namespace: string;
}

const appOn = (account: Account, mirror: Stored, which: "source" | "destination"): Stored | undefined =>
  account.table("app").get(String(mirror[`${which}AppID`]));

/** The app's selection with the destination's names. The two lists of a mapping are paired by index. */
function selectionAtDestination(app: Stored, { namespaceMapping, destinationClusterID }: Post): Selected[] {
  const selection = (app.namespaceScopedResources ?? []) as Selected[];
  const oneCluster = destinationClusterID === app.clusterID;
  if (!namespaceMapping && !oneCluster) return selection;
  const [from, to] = [
    ["source", app.clusterID],
    ["destination", destinationClusterID],
  ].map(
    ([role, clusterID]) =>
      namespaceMapping?.find((it) => (oneCluster ? it.role === role : it.clusterID === clusterID))
        ?.namespaces,
  );
  return selection.map((it) => {
    const namespace = to?.[from?.indexOf(it.namespace) ?? -1];
    if (!namespace) throw invalidField("namespaceMapping", `has no pair for ${it.namespace}`);
    return { ...it, namespace };
  });
}

function requireReplicable(account: Account, body: Post): Stored {
  const app = account.table("app").get(body.sourceAppID);
  if (!app) throw new Problem(400, 117, "There is no such app.");
  if (mirrorOf(account, app.id) || app.state !== "ready")
    throw new Problem(409, 150, "The app cannot be replicated.");
  if (account.table("managedCluster").get(body.destinationClusterID)?.managedState !== "managed")
    throw invalidField("destinationClusterID", "is not a managed cluster");
  for (const { clusterID, storageClassName: name } of body.storageClasses ?? [])
    if (account.table("storageClass").where({ clusterID, name }).length === 0)
      throw new Problem(400, 118, `The cluster has no storage class ${name}.`);
  selectionAtDestination(app, body);
  return app;
}

function addDestination(account: Account, app: Stored, body: Post): Stored {
  const apps = account.table("app");
  const clusterID = body.destinationClusterID;
  const selection = selectionAtDestination(app, body);
  const cluster = account.table("managedCluster").get(clusterID);
  const isTaken = apps.where({ name: app.name, clusterID }).length > 0;
  const destination = apps.add({
    name: isTaken ? `${String(app.name)}-${apps.size}` : app.name,
    clusterID,
    clusterName: cluster?.name,
    clusterType: cluster?.clusterType,
    namespaceScopedResources: selection,
    namespaces: selection.map(({ namespace }) => namespace),
    state: "ready",
    protectionState: "none",
  });
  account.table("volume").add({ appID: destination.id, clusterID });
  noteUse(account, clusterID);
  return destination;
}

/** The source lists the snapshot of its latest transfer, and no earlier one. */
function addTransferSnapshot(account: Account, appID: string): void {
  const snapshots = account.table("appSnap");
  for (const { id, name } of snapshots.where({ appID }))
    if (String(name).startsWith(TRANSFER_SNAPSHOT)) snapshots.delete(id);
  account.addCopy("appSnap", appID, { name: TRANSFER_SNAPSHOT + randomBytes(3).toString("hex") });
}

/** Makes the destination a standby, and ends with a first transfer. */
function establish(account: Account, mirror: Stored): void {
  Object.assign(mirror, {
    state: "establishing",
    stateDesired: "established",
    transferState: "transferring",
  });
  Object.assign(appOn(account, mirror, "source") ?? {}, { replicationSourceAppID: undefined });
  Object.assign(appOn(account, mirror, "destination") ?? {}, { replicationSourceAppID: mirror.sourceAppID });
  account.later(() => {
    if (mirror.state !== "establishing") return;
    addTransferSnapshot(account, String(mirror.sourceAppID));
    const transfer = {
      type: "https://astra.netapp.io/stateDetails/24",
      title: "Snapshot replication completed",
      additionalDetails: { completionTime: new Date().toISOString() },
    };
    Object.assign(mirror, {
      state: "established",
      transferState: "idle",
      healthState: "normal",
      stateDetails: [transfer],
    });
  });
}

function failOver(account: Account, mirror: Stored): void {
  Object.assign(mirror, { state: "failingOver", stateDesired: "failedOver" });
  account.later(() => {
    mirror.state = "failedOver";
    Object.assign(appOn(account, mirror, "destination") ?? {}, { replicationSourceAppID: undefined });
    const schedules = account.table("schedule");
    schedules.deleteWhere({ appID: mirror.destinationAppID });
    for (const { id, metadata, ...fields } of schedules.where({ appID: mirror.sourceAppID }))
      schedules.add({ ...fields, appID: mirror.destinationAppID });
  });
}

function reverse(account: Account, mirror: Stored, ids: Fields): void {
  if (account.quirks.has("reversal-drops-schedules"))
    account.table("schedule").deleteWhere({ appID: mirror.sourceAppID });
  Object.assign(mirror, ids);
  if (account.table("volume").where({ appID: mirror.destinationAppID }).length === 0)
    account.table("volume").add({ appID: mirror.destinationAppID, clusterID: mirror.destinationClusterID });
}

function remove(account: Account, mirror: Stored): void {
  if (["deleting", "deleted"].includes(String(mirror.state))) return;
  const destination = mirror.state === "failedOver" ? undefined : appOn(account, mirror, "destination");
  mirror.state = "deleting";
  account.later(() => {
    mirror.state = "deleted";
    if (!account.quirks.has("deleted-mirrors-stay")) account.table("appMirror").delete(mirror.id);
    if (!destination) return;
    account.table("volume").deleteWhere({ appID: destination.id });
    if (account.quirks.has("destination-outlives-mirror")) destination.replicationSourceAppID = undefined;
    else eraseApp(account, destination);
  });
}

export function mirrors(api: Api): void {
  const { account } = api;
  const table = account.defineTable("appMirror", ["1.0", "1.1"]);
  account.defineTable("volume", ["1.0"]);

  api.app.use(`/accounts/:account/${PATH}/*`, (_, next) => {
    if (account.quirks.has("no-replication")) throw new Problem(403, 125, "Replication is not available.");
    return next();
  });
  mount(api, {
    paths: [PATH],
    table,
    query: UNPAGED_QUERY,
    show: (mirror) =>
      account.quirks.has("failover-hides-ids") && mirror.stateDesired === "failedOver"
        ? { ...mirror, ...Object.fromEntries(IDS.map((name) => [name, undefined])) }
        : mirror,
    post: post.shape,
    create: (body) => ({
      ...body,
      sourceClusterID: requireReplicable(account, body).clusterID,
      healthState: "warning",
      stateDetails: [],
    }),
    created(mirror, body) {
      mirror.destinationAppID = addDestination(
        account,
        requireParent(account, "app", body.sourceAppID),
        body,
      ).id;
      establish(account, mirror);
      return { destinationAppID: undefined };
    },
    put: {
      stateDesired: z.enum(["established", "failedOver"]),
      sourceAppID: uuid.optional(),
      sourceClusterID: uuid.optional(),
      destinationAppID: uuid.optional(),
      destinationClusterID: uuid.optional(),
    },
    answersPut: true,
    update(mirror, { stateDesired, ...ids }) {
      if (stateDesired === "failedOver") return failOver(account, mirror);
      if (ids.sourceAppID === mirror.destinationAppID) reverse(account, mirror, ids);
      establish(account, mirror);
    },
    remove: (mirror) => remove(account, mirror),
  });
}
