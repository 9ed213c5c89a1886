import { Refusal } from "../../plugin/diagnostics";
import { bool, computed, inferred, required, string, type Values } from "../../plugin/schema";
import { timeouts } from "../../plugin/timeouts";
import { poll } from "../api/wait";
import { isManaged, MANAGED_CLUSTERS, type Cluster } from "../api/wire/topology";
import { foldCase } from "../inputs/dn";
import { common, idTraits, orNull, orOmit } from "../store/attributes";
import { findForImport } from "../store/find";
import { RUNNING, settle, stateProblem, type Goal } from "../store/settle";
import { Store } from "../store/store";
import { astraResource } from "./define";

const schema = {
  ...common,
  cluster_id: required(string, "A cluster that was added or that Astra discovered.", {
    ...idTraits,
    forcesReplacement: true,
  }),
  default_storage_class_id: inferred(
    string,
    "Changes the default in Kubernetes itself. Leaving it out keeps the current one.",
    idTraits,
  ),
  name: computed(string, "The cluster's name."),
  state: computed(string, "`running` when healthy. `removed` means unreachable, not deleted."),
  managed_state: computed(string, "`managed` once Astra is ready."),
  in_use: computed(bool, "Whether it has apps. Astra then refuses to stop managing it."),
  timeouts,
};

const managedClusterState = (item: Cluster): Partial<Values<typeof schema>> => ({
  cluster_id: item.id,
  default_storage_class_id: orNull(item.defaultStorageClass),
  name: item.name,
  state: item.state,
  managed_state: item.managedState,
  in_use: item.inUse,
});

const store = new Store({
  type: "astra_managed_cluster",
  schema,
  kind: MANAGED_CLUSTERS,
  key: { field: "id" },
  name: (it) => it.name ?? it.cluster_id,
  toState: managedClusterState,
  exists: isManaged,
});

const MANAGED: Goal<Cluster> = {
  state: "managed",
  status: (item) => ({ state: item.managedState, reasons: item.managedStateUnready }),
};

export const managedCluster = astraResource({
  name: "astra_managed_cluster",
  description:
    "Has Astra manage a cluster. Destroying this stops the management and leaves the cluster as it is.",
  example: `data "astra_cluster" "discovered" {
  name = "gke-production"
}

resource "astra_managed_cluster" "example" {
  cluster_id = data.astra_cluster.discovered.id
}`,
  importKey: { description: "its id or name", example: "production" },
  schema,
  identity: { ...store.identity, unique: { attribute: "cluster_id", key: foldCase } },

  catalog: store.catalogEntry({
    namedBy: ["name"],
    references: { cluster_id: "astra_cluster", default_storage_class_id: "astra_storage_class" },
    meanings: { trust: ["cluster_id"], neutral: ["default_storage_class_id"] },
    unmanaged: "drift",
    problemOf(values) {
      const found = stateProblem(values);
      return found && { ...found, kind: "cluster" };
    },
    export: {},
  }),

  planDelete({ prior: { in_use: inUse, name } }) {
    if (!inUse) return;
    throw new Refusal(
      `The cluster ${name ?? ""} has apps`,
      "Astra cannot stop managing it. Remove its apps from Astra first.",
    );
  },

  async create(planned, context) {
    const body = { id: planned.cluster_id, defaultStorageClass: orOmit(planned.default_storage_class_id) };
    const item = await store.create(planned, body, context);
    // Astra reports `managed` while the cluster itself is still pending.
    return store.toState(await settle(context, MANAGED_CLUSTERS, item, MANAGED, RUNNING), context.session);
  },

  read: store.read,

  async update(planned, prior, context) {
    const item = await store.update(planned, prior, context, {
      body: (values) => ({ defaultStorageClass: orOmit(values.default_storage_class_id) }),
    });
    return store.toState(await settle(context, MANAGED_CLUSTERS, item, MANAGED), context.session);
  },

  async delete(prior, context) {
    const { api } = context.session;
    await store.delete(prior, context);
    await poll(`Astra to release the cluster ${prior.name ?? ""}`, context.deadline, api.stop, async () => {
      const item = await api.of(MANAGED_CLUSTERS).get(prior.cluster_id);
      return item && isManaged(item) ? { waitingOn: item.managedState } : { done: undefined };
    });
  },

  async import(key, { session }) {
    return store.toState(
      await findForImport(session.api.of(MANAGED_CLUSTERS), { field: "name" }, key),
      session,
    );
  },
});
