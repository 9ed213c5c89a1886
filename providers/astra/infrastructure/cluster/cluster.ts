import type { Proposal } from "../../../plugin/definitions";
import { computed, inferred, required, string, type Values } from "../../../plugin/schema";
import { timeouts } from "../../../plugin/timeouts";
import { hasStatus } from "../../api/errors";
import { CREDENTIALS } from "../../api/wire/credentials";
import { CLOUDS, CLUSTERS } from "../../api/wire/topology";
import { common, idTraits, knownId } from "../../core/attributes";
import { astraResource } from "../../core/define/resource";
import { identifyBy } from "../../core/recognition";
import type { Context } from "../../core/session";
import { inState, problemUnlessRunning } from "../../core/store/settle";
import { Store } from "../../core/store/store";
import { checkLength } from "../../inputs/checks";
import { sameIgnoringCase } from "../../inputs/dn";
import { onlyPrivateCloud } from "../cloud/cloud";
import { ensurePrivateCloud, planPrivateCloud } from "../cloud/private-cloud";
import { clusterNamed } from "../credential/kubeconfig";
import { noteServerOrSwitch, plannedCredentialsIn } from "../credential/planned";
import { NAME_ADVICE, requireNewCluster } from "./duplicates";
import { CLUSTER_LABELS } from "./shared-labels";

const schema = {
  ...common,
  credential_id: required(string, "The `astra_credential` with the cluster's kubeconfig.", idTraits),
  cloud_id: inferred(
    string,
    "A private cloud. The default is the account's only one, which is created if need be.",
    {
      ...idTraits,
      forcesReplacement: true,
    },
  ),
  name: inferred(string, "The default comes from Kubernetes.", {
    check: checkLength(1, 63),
    forcesReplacement: true,
  }),
  state: computed(string, "`running` when healthy. `removed` means unreachable, not deleted.", {
    changesWith: ["credential_id"],
  }),
  cluster_type: computed(string, "Such as `kubernetes` or `openshift`."),
  cluster_version: computed(string, "The Kubernetes version."),
  timeouts,
};

const store = new Store({
  type: "astra_cluster",
  schema,
  kind: CLUSTERS,
  identify: identifyBy(["credential_id"]),
  unique: { attribute: "credential_id", field: "credentialID" },
  name: (it) => it.name ?? `with credential ${it.credential_id}`,
  toState: (item) => ({
    credential_id: item.credentialID,
    cloud_id: item.cloudID,
    name: item.name,
    state: item.state,
    cluster_type: item.clusterType,
    cluster_version: item.clusterVersion,
  }),
  labels: CLUSTER_LABELS,
  body: (values) => ({ credentialID: values.credential_id }),
  goal: inState("running"),
});

function planOtherCredential(
  prior: Values<typeof schema>,
  { planned, isNewId }: Proposal<typeof schema>,
  context: Context,
): void {
  const { existing, newKubeconfigs } = plannedCredentialsIn(context.session);
  const id = knownId(planned.credential_id);
  const candidates = id ? [existing.get(id)] : isNewId("credential_id") === false ? [] : newKubeconfigs;
  const servers = candidates.map((it) => it?.server);
  noteServerOrSwitch(
    { cluster: store.nameOf(prior), from: prior.credential_id.toLowerCase(), servers },
    context,
  );
}

export const cluster = astraResource({
  ...store.plainResource,
  description:
    "A Kubernetes cluster added to Astra from a kubeconfig. `astra_managed_cluster` then manages it.",
  example: `resource "astra_credential" "prod" {
  name       = "production"
  kubeconfig = { source = { file = "kubeconfigs/prod.yaml" } }
}

resource "astra_cluster" "example" {
  credential_id = astra_credential.prod.id
}`,
  importKey: { description: "its id or name", example: "production" },

  catalog: store.catalogEntry({
    references: { credential_id: "astra_credential", cloud_id: "astra_cloud" },
    // A public cloud discovers its clusters.
    astrasOwn: ({ cloudID }, inventory) => inventory.get(CLOUDS, cloudID)?.cloudType !== "private",
    meanings: { trust: ["credential_id"], neutral: ["cloud_id", "name"] },
    unmanaged: "drift",
    coveredBy: "astra_managed_cluster",
    problemOf: problemUnlessRunning,
    // An apply waits until the cluster is running.
    afterWrite: (it) => ({
      name: it.name ?? "",
      cloudID: it.cloud_id ?? "",
      clusterVersion: it.cluster_version ?? "",
      state: "running",
    }),
    export: {
      lookup: true,
      values: (_, { inventory }) => (onlyPrivateCloud(inventory) ? { cloud_id: null } : {}),
    },
  }),

  findOtherwise: async ({ name }, { session }) => (await clusterNamed(session.api, name))?.id,
  matchingHintsOf: ({ config }) => ({ isNamed: typeof config.name === "string" }),
  async plan(proposal, context) {
    const { config, prior, planned, replacing, changes } = proposal;
    const { session } = context;
    if (prior && changes("credential_id")) planOtherCredential(prior, proposal, context);
    if (prior || !session.connected) return;
    if (!replacing && !session.hasWritten) await requireNewCluster(proposal, session);
    if (config.cloud_id === null) planned.cloud_id = await planPrivateCloud(context);
  },
  async create(planned, context) {
    const cloudId = planned.cloud_id ?? (await ensurePrivateCloud(context.session)).id;
    const path = `${CLOUDS.path}/${encodeURIComponent(cloudId)}/clusters`;
    // Astra learns the cluster's name from Kubernetes, so an error can only call it after its credential.
    const credential = await context.session.api.of(CREDENTIALS).get(planned.credential_id.toLowerCase());
    const name = planned.name ?? `with credential ${credential?.name ?? planned.credential_id}`;
    const item = await store
      .post({ ...planned, name }, context, { name: planned.name ?? undefined }, { path })
      .catch((error: unknown) => {
        throw planned.name === null && hasStatus(error, 409) ? error.advise(NAME_ADVICE) : error;
      });
    return store.settled(item, context);
  },
  async update(planned, prior, context) {
    const item = await store.put(planned, prior, context);
    const reconnects = !sameIgnoringCase(prior.credential_id, planned.credential_id);
    return reconnects ? store.settled(item, context) : store.toState(item, context.session);
  },
});
