// Astra takes each cluster name once. It would refuse a second cluster only after its credential was uploaded.
import type { Proposal } from "../../../plugin/definitions";
import { Refusal } from "../../../plugin/diagnostics";
import type { Schema } from "../../../plugin/schema";
import { UNKNOWN } from "../../../plugin/values";
import { CLUSTERS, type Cluster } from "../../api/wire/topology";
import { knownId } from "../../core/attributes";
import type { Session } from "../../core/session";
import { adoptionAdvice, alreadyExists } from "../../core/store/find";
import { quote } from "../../inputs/input-error";
import { plannedCredentialsIn } from "../credential/planned";

export const NAME_ADVICE =
  'A cluster without a name takes the one in its kubeconfig, and k3s, for example, calls every cluster "default". If this is another cluster, set name on it.';

const takenByTwin = ({ name, id }: Cluster): Refusal =>
  new Refusal(
    `The cluster ${name} already exists`,
    `${NAME_ADVICE}\n\nIf it is the same cluster:\n${adoptionAdvice("astra_cluster", id)}`,
  );

/** Call this for a planned create. */
export async function requireNewCluster(
  { config, planned, state, isNewId }: Proposal<Schema>,
  session: Session,
): Promise<void> {
  const strangers = (await session.api.of(CLUSTERS).cached.list()).filter(({ id }) => !state.get(id));
  const named = (name: unknown): Cluster | undefined => strangers.find((it) => it.name === name);
  const plan = plannedCredentialsIn(session);
  const sameName = named(planned.name);
  if (sameName) throw alreadyExists("astra_cluster", `cluster ${sameName.name}`, sameName.id);
  if (config.name !== null) return;
  const sameInKubeconfig = named(plan.existing.get(knownId(planned.credential_id) ?? "")?.clusterName);
  if (sameInKubeconfig) throw takenByTwin(sameInKubeconfig);
  if (planned.credential_id !== UNKNOWN || isNewId("credential_id") === false) return;

  // A plan does not say which new credential is this cluster's. But each cluster needs its own, which is planned first. So if
  // there are more new clusters than free names in the new kubeconfigs, one of those clusters gets a name that is taken.
  const names = plan.newKubeconfigs.map(({ clusterName }) => clusterName);
  const taken = names.filter((it, index) => it !== undefined && (named(it) ?? names.indexOf(it) < index));
  const name = taken.at(-1);
  if (++plan.clustersAdded <= names.length - taken.length || name === undefined) return;
  const twin = named(name);
  throw twin
    ? takenByTwin(twin)
    : new Refusal(`Two new clusters are both called ${quote(name)}`, NAME_ADVICE);
}
