import { bool, computed, defaulted, required, string, type Values } from "../../plugin/schema";
import { timeouts } from "../../plugin/timeouts";
import { ifKnown } from "../../plugin/values";
import { poll } from "../api/wait";
import { APPS, type App } from "../api/wire/apps";
import {
  planDeletion,
  planKeptApp,
  planOverNamesake,
  planSecondHalf,
  requireDeletable,
} from "../guards/app-deletion";
import { awaitNamespaces, planNamespaces } from "../guards/app-namespaces";
import { noteAppLeaving } from "../guards/cluster-apps";
import { checkDnsLabel } from "../inputs/kubernetes";
import { common, idTraits, knownId } from "../store/attributes";
import { settle, type Goal } from "../store/settle";
import { Store } from "../store/store";
import { appDeclaration } from "./app-catalog";
import { selection, selectionToState, selectionToWire } from "./app-selection";
import { astraResource } from "./define";

const schema = {
  ...common,
  name: required(string, "The name shown in Astra.", { checkSent: checkDnsLabel }),
  cluster_id: required(string, "The managed cluster that it runs on.", {
    ...idTraits,
    forcesReplacement: true,
  }),
  ...selection,
  delete_backups: defaulted(
    bool,
    false,
    "Permits a destroy or replacement to erase its snapshots and backups. Apply this before you remove the app.",
  ),
  state: computed(string, "`ready` when healthy."),
  protection_state: computed(string, "`protected`, `partial`, `none` or `atRisk`."),
  timeouts,
};

const store = new Store({
  type: "astra_app",
  schema,
  kind: APPS,
  key: { field: "name" },
  name: (it) => it.name,
  toState: (item): Partial<Values<typeof schema>> => ({
    name: item.name,
    // Astra may not name the cluster while the app is not running.
    ...(item.clusterID && { cluster_id: item.clusterID }),
    ...selectionToState(item),
    state: item.state,
    protection_state: item.protectionState,
  }),
});

const READY: Goal<App> = {
  state: "ready",
  status: ({ state, stateDetails }) => ({ state, reasons: stateDetails }),
};

export const app = astraResource({
  name: "astra_app",
  description:
    "A Kubernetes application that Astra protects. Destroying it leaves the workload running, but erases its schedules, hooks, snapshots and backups, so that is refused while it has any snapshot or backup, unless `delete_backups` is set.",
  example: `data "astra_cluster" "prod" {
  name = "production"
}

resource "astra_app" "example" {
  name       = "shop"
  cluster_id = data.astra_cluster.prod.id
  namespaces = [{ name = "shop", label_selectors = ["tier=web"] }]
}`,
  importKey: { description: "its id or name", example: "shop" },
  schema,
  identity: {
    ...store.identity,
    unique: { attribute: "name", key: (name, values) => knownId(values.cluster_id)?.concat(" ", name) },
  },

  catalog: store.catalogEntry(appDeclaration),

  async plan({ prior, planned, replacing, changes }, context) {
    const [allowed, clusterId] = [planned.delete_backups === true, knownId(planned.cluster_id)];
    let isReplacement = replacing;
    if (replacing) await planSecondHalf(context);
    else if (!prior && clusterId && typeof planned.name === "string")
      isReplacement = await planOverNamesake(planned.name, clusterId, allowed, context);
    else if (prior?.id && !(["cluster_id", "namespaces", "cluster_scoped_resources"] as const).some(changes))
      await planKeptApp({ id: prior.id, name: prior.name }, allowed, context);

    const namespaces = ifKnown(planned.namespaces);
    if (!prior && clusterId && namespaces)
      await planNamespaces({ clusterId, namespaces }, isReplacement, context);
  },

  async planDelete({ prior: { id, name, delete_backups: flag }, successor }, context) {
    if (!id) return;
    noteAppLeaving(context.session, id);
    await planDeletion({ id, name }, successor ? successor.delete_backups === true : flag, context);
  },

  async create(planned, context) {
    const clusterId = planned.cluster_id.toLowerCase();
    await awaitNamespaces({ clusterId, namespaces: planned.namespaces }, context.session);
    const body = { name: planned.name, clusterID: clusterId, ...selectionToWire(planned) };
    const item = await store.create(planned, body, context);
    return store.toState(await settle(context, APPS, item, READY), context.session);
  },

  read: store.read,

  async update(planned, prior, context) {
    // Only ever the name: other fields of a PUT can restore over the live app.
    return store.toState(
      await store.update(planned, prior, context, { body: ({ name }) => ({ name }) }),
      context.session,
    );
  },

  async delete(prior, context) {
    const { session, deadline } = context;
    const id = await store.idOf(prior, session);
    if (!id) return;
    await requireDeletable({ id, name: prior.name }, prior.delete_backups, context);
    await store.delete(prior, context);
    await poll(`Astra to delete the app ${prior.name}`, deadline, session.api.stop, async () => {
      const item = await session.api.of(APPS).get(id, prior.name);
      return item ? { waitingOn: item.state } : { done: undefined };
    });
  },

  import: store.import,
});
