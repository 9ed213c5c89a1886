import { bool, computed, required, string, type Values } from "../../../plugin/schema";
import { timeouts } from "../../../plugin/timeouts";
import { poll } from "../../api/wait";
import { CLUSTERS, isManaged, MANAGED_CLUSTERS, type Cluster } from "../../api/wire/topology";
import { common, idTraits, orNull } from "../../core/attributes";
import { astraResource } from "../../core/define/resource";
import { noteDiscovery } from "../../core/discovery";
import { findForImport } from "../../core/store/find";
import { RUNNING, settle, stateProblem, type Goal } from "../../core/store/settle";
import { Store } from "../../core/store/store";
import { foldCase } from "../../inputs/dn";
import {
  planRelease,
  requireAppsListed,
  requireNoApps,
  requireNoNewApps,
} from "../../protection/app/cluster-release";
import { adviseOnBucket, defaults, newDefaults, showing, type Defaults } from "./defaults";
import { keepClusterLabels, MANAGED_CLUSTER_LABELS } from "./shared-labels";

const schema = {
  ...common,
  cluster_id: required(string, "A cluster that was added or that Astra discovered.", {
    ...idTraits,
    forcesReplacement: true,
  }),
  ...defaults,
  name: computed(string, "The cluster's name."),
  state: computed(string, "`running` when healthy. `removed` means unreachable, not deleted."),
  managed_state: computed(string, "`managed` once Astra is ready."),
  in_use: computed(bool, "Whether it has apps. Astra then refuses to stop managing it."),
  timeouts,
};

const managedClusterState = (item: Cluster): Partial<Values<typeof schema>> => ({
  cluster_id: item.id,
  default_storage_class_id: orNull(item.defaultStorageClass),
  default_bucket_id: orNull(item.defaultBucketID),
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
  labels: MANAGED_CLUSTER_LABELS,
});

const MANAGED: Goal<Cluster> = {
  state: "managed",
  status: (item) => ({ state: item.managedState, reasons: item.managedStateUnready }),
};

const named = ({ cluster_id: id, name }: Values<typeof schema>): { id: string; name: string } => ({
  id: id.toLowerCase(),
  name: name ?? id,
});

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
  recognition: { ...store.recognition, unique: { attribute: "cluster_id", field: "id", key: foldCase } },

  catalog: store.catalogEntry({
    namedBy: ["name"],
    references: {
      cluster_id: "astra_cluster",
      default_storage_class_id: "astra_storage_class",
      default_bucket_id: "astra_bucket",
    },
    meanings: { trust: ["cluster_id", "default_bucket_id"], neutral: ["default_storage_class_id"] },
    unmanaged: "drift",
    problemOf(values) {
      const found = stateProblem(values);
      return found && { ...found, kind: "cluster" };
    },
    export: {},
  }),

  async planDelete({ prior }, { session }) {
    if (prior.in_use) await requireAppsListed(named(prior), session);
  },

  planCascade: planRelease,
  requireReplaceable: requireNoNewApps,

  async create(planned, context) {
    const { api } = context.session;
    const sent = newDefaults(planned);
    const before = await api.of(CLUSTERS).get(planned.cluster_id.toLowerCase());
    const item = await store
      .create({ ...planned, name: before?.name ?? null }, { id: planned.cluster_id, ...sent }, context)
      .catch((error: unknown) => adviseOnBucket(error, sent));
    if (before) await keepClusterLabels(api, before);
    // Astra reports `managed` while the cluster itself is still pending.
    const running = await settle(context, MANAGED_CLUSTERS, item, MANAGED, RUNNING, showing(sent));
    noteDiscovery(context.session);
    return store.toState(running, context.session);
  },

  read: store.read,

  async update(planned, prior, context) {
    let sent: Defaults = {};
    const item = await store
      .update(planned, prior, context, { body: (values, live) => (sent = newDefaults(values, live)) })
      .catch((error: unknown) => adviseOnBucket(error, sent));
    return store.toState(
      await settle(context, MANAGED_CLUSTERS, item, MANAGED, showing(sent)),
      context.session,
    );
  },

  async delete(prior, context) {
    const { api } = context.session;
    if (await store.idOf(prior, context.session)) await requireNoApps(named(prior), context.session);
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
