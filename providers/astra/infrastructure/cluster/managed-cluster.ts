import { bool, computed, required, string } from "../../../plugin/schema";
import { timeouts } from "../../../plugin/timeouts";
import { CLUSTERS, isManaged, MANAGED_CLUSTERS } from "../../api/wire/topology";
import { common, idTraits, orNull } from "../../core/attributes";
import { astraResource } from "../../core/define/resource";
import { noteDiscovery } from "../../core/discovery";
import { identifyBy } from "../../core/recognition";
import { inState, awaitGone, problemUnlessRunning } from "../../core/store/settle";
import { Store } from "../../core/store/store";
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

const store = new Store({
  type: "astra_managed_cluster",
  schema,
  kind: MANAGED_CLUSTERS,
  identify: identifyBy(["cluster_id"]),
  unique: { attribute: "cluster_id", field: "id" },
  name: (it) => it.name ?? it.cluster_id,
  toState: (item) => ({
    cluster_id: item.id,
    default_storage_class_id: orNull(item.defaultStorageClass),
    default_bucket_id: orNull(item.defaultBucketID),
    name: item.name,
    state: item.state,
    managed_state: item.managedState,
    in_use: item.inUse,
  }),
  exists: isManaged,
  labels: MANAGED_CLUSTER_LABELS,
  body: newDefaults,
  goal: { state: "managed", status: (it) => ({ state: it.managedState, reasons: it.managedStateUnready }) },
});

export const managedCluster = astraResource({
  ...store.plainResource,
  description:
    "Has Astra manage a cluster. Destroying this stops the management and leaves the cluster as it is.",
  example: `data "astra_cluster" "discovered" {
  name = "gke-production"
}

resource "astra_managed_cluster" "example" {
  cluster_id = data.astra_cluster.discovered.id
}`,
  importKey: { description: "its id or name", example: "production" },

  catalog: store.catalogEntry({
    references: {
      cluster_id: "astra_cluster",
      default_storage_class_id: "astra_storage_class",
      default_bucket_id: "astra_bucket",
    },
    meanings: { trust: ["cluster_id", "default_bucket_id"], neutral: ["default_storage_class_id"] },
    unmanaged: "drift",
    problemOf: problemUnlessRunning,
    afterWrite: (it) => ({ defaultBucketID: it.default_bucket_id ?? "" }),
    nounInWarnings: "cluster",
    export: {},
  }),

  async planDelete({ prior }, { session }) {
    if (prior.in_use)
      await requireAppsListed({ id: prior.cluster_id.toLowerCase(), name: store.nameOf(prior) }, session);
  },

  planCascade: planRelease,
  requireReplaceable: requireNoNewApps,

  async create(planned, context) {
    const { api } = context.session;
    const sent = newDefaults(planned);
    const before = await api.of(CLUSTERS).get(planned.cluster_id.toLowerCase());
    const item = await store
      .post({ ...planned, name: before?.name ?? null }, context, { id: planned.cluster_id })
      .catch((error: unknown) => adviseOnBucket(error, sent));
    if (before) await keepClusterLabels(api, before);
    // Astra reports `managed` while the cluster itself is still pending.
    const running = await store.settled(item, context, inState("running"), showing(sent));
    noteDiscovery(context.session);
    return running;
  },

  async update(planned, prior, context) {
    let sent: Defaults = {};
    const item = await store
      .put(planned, prior, context, { body: (values, live) => (sent = newDefaults(values, live)) })
      .catch((error: unknown) => adviseOnBucket(error, sent));
    return store.settled(item, context, showing(sent));
  },
  delete: store.deleteWith(async (it, context, prior) => {
    await requireNoApps(it, context.session);
    await store.delete(prior, context);
    await awaitGone(context, `Astra to release the cluster ${it.name}`, async () => {
      const item = await context.session.api.of(MANAGED_CLUSTERS).get(it.id);
      return item && isManaged(item) ? item.managedState : undefined;
    });
  }),
});
