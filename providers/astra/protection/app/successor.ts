// In a replacement, Terraform deletes the old app before Astra sees the new one. So these checks make sure beforehand
// that Astra will accept the new app.
import { Refusal } from "../../../plugin/diagnostics";
import { ifKnown, type Fields } from "../../../plugin/values";
import { ignoreAstraError } from "../../api/errors";
import { APPS } from "../../api/wire/apps";
import { CLUSTERS, isInCluster, isManaged, MANAGED_CLUSTERS, NAMESPACES } from "../../api/wire/topology";
import { knownId } from "../../core/attributes";
import { awaitDiscovery } from "../../core/discovery";
import { isDeclared } from "../../core/guards/addresses";
import type { Session } from "../../core/session";
import { quote } from "../../inputs/input-error";
import { didYouMean } from "../../text/nearest";
import { listSome } from "../../text/wording";

/** What is known so far of an app that is to be created. */
export interface NewApp {
  readonly name?: string;
  readonly clusterId?: string;
  readonly namespaces?: readonly string[];
}

export const newAppFrom = ({ name, cluster_id: clusterId, namespaces }: Fields): NewApp => ({
  name: ifKnown(name) as string | undefined,
  clusterId: knownId(clusterId),
  namespaces: (ifKnown(namespaces) as { name: string }[] | undefined)?.map((it) => it.name),
});

/** For a message. It falls back on the id. */
const clusterName = async ({ api }: Session, id: string): Promise<string> =>
  (await api.of(CLUSTERS).cached.get(id).catch(ignoreAstraError))?.name ?? id;

/** Says which namespaces the cluster lacks. On a cluster that this run added, it first waits for their discovery. */
export async function missingNamespaces(
  session: Session,
  { clusterId, namespaces = [] }: NewApp,
): Promise<{ summary: string; fix: string } | undefined> {
  if (!clusterId) return undefined;
  let known: string[] = [];
  const missing = (): string[] => namespaces.filter((name) => !known.includes(name));
  const satisfied = await awaitDiscovery(session, async () => {
    const listed = await session.api.of(NAMESPACES).cached.list({ field: "clusterID", value: clusterId });
    known = listed.filter(isInCluster).map(({ name }) => name);
    return missing().length === 0 ? [true] : [];
  });
  if (satisfied.length > 0) return undefined;
  return {
    summary: `The cluster ${await clusterName(session, clusterId)} has no namespace ${missing()
      .map((it) => quote(it))
      .join(" or ")}`,
    fix: `${didYouMean(missing()[0] ?? "", known)}Create the namespace first, or check its spelling and the cluster.${known.length > 0 ? " Astra knows:" : ""}${listSome(known.sort())}`,
  };
}

const CONSEQUENCE = "The old app would be deleted, and the new one refused.";

export async function requireCreatable(session: Session, successor: NewApp, oldId: string): Promise<void> {
  const { name, clusterId } = successor;
  if (!clusterId || !session.connected) return;
  const missing = await missingNamespaces(session, successor);
  if (missing) throw new Refusal(missing.summary, `${CONSEQUENCE} ${missing.fix}`, ["namespaces"]);
  const namesakes = name ? await session.api.of(APPS).cached.list({ field: "name", value: name }) : [];
  if (namesakes.some((it) => it.clusterID === clusterId && it.id !== oldId))
    throw new Refusal(
      `The cluster ${await clusterName(session, clusterId)} already has an app called ${name ?? ""}`,
      `${CONSEQUENCE} Choose another name.`,
      ["name"],
    );
}

/**
 * Refuses a cluster that is certainly not managed, and that this plan does not declare either. Call this only in a plan: during
 * apply, the cluster may become managed after the old object is deleted.
 */
export async function requireManagedCluster(
  session: Session,
  attribute: string,
  id: string | undefined,
): Promise<void> {
  if (!id || !session.connected || isDeclared(session, "astra_managed_cluster", id)) return;
  const cluster = await session.api.of(MANAGED_CLUSTERS).cached.get(id);
  if (cluster && isManaged(cluster)) return;
  throw new Refusal(
    `Astra does not manage the cluster ${await clusterName(session, id)}`,
    `Astra would refuse what this plan creates there. Set ${attribute} to the id of an astra_managed_cluster.`,
    [attribute],
  );
}
