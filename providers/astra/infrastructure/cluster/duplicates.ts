// Astra takes each cluster name once. It would refuse a second cluster only after its credential was uploaded.
import type { Proposal } from "../../../plugin/definitions";
import type { Schema } from "../../../plugin/schema";
import { UNKNOWN } from "../../../plugin/values";
import { CLUSTERS, type Cluster } from "../../api/wire/topology";
import type { Session } from "../../core/session";
import { alreadyExists } from "../../core/store/find";
import { newKubeconfigsIn } from "../credential/kubeconfig";

/** Call this for a planned create. */
export async function requireNewCluster(
  { config, planned, state, isNewId }: Proposal<Schema>,
  session: Session,
): Promise<void> {
  const strangers = (await session.api.of(CLUSTERS).cached.list()).filter(({ id }) => !state.get(id));
  const named = (name: unknown): Cluster | undefined => strangers.find((it) => it.name === name);
  let twin = named(planned.name);
  if (config.name === null && planned.credential_id === UNKNOWN && isNewId("credential_id") !== false) {
    // A plan does not say which new credential is this cluster's. But each cluster needs its own, which is planned first. So if
    // there are more new clusters than kubeconfigs of unknown clusters, one of them has the kubeconfig of a known cluster.
    const plan = newKubeconfigsIn(session);
    const twins = plan.clusterNames.map(named);
    if (++plan.clustersAdded > twins.filter((it) => !it).length) twin = twins.findLast(Boolean);
  }
  if (twin) throw alreadyExists("astra_cluster", `cluster ${twin.name}`, twin.id);
}
