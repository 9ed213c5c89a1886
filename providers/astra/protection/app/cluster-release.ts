// Astra cannot stop managing a cluster that has apps, and only an app's own resource deletes the app.
import { Refusal } from "../../../plugin/diagnostics";
import type { Source } from "../../api/collection";
import { APPS, type App } from "../../api/wire/apps";
import { DELETE_BACKUPS_LABEL, labelOf, writeIdOf } from "../../api/wire/labels";
import { isDeletedByPlan, listNames } from "../../core/guards/cascade";
import type { Named, SharedNote } from "../../core/note";
import type { Deleting, PlanContext, Session } from "../../core/session";
import { copiesOf } from "./deletion";

interface ClusterNote extends SharedNote {
  /** The ids of the apps that the plan saw on the cluster. */
  apps?: string[];
}

const appsOn = ({ api }: Session, source: Source, id: string): Promise<App[]> =>
  api.of(APPS).from(source).list({ field: "clusterID", value: id });

const refusal = ({ name }: Named, apps: readonly App[]): Refusal =>
  new Refusal(
    `The cluster ${name} has apps`,
    `Astra cannot stop managing it, so it was left as it is. Keep the cluster, or first remove its apps from Astra, which erases their backups${apps.length > 0 ? ":" : "."}${listNames(apps)}`,
  );

/** An app that is not known to leave only draws a warning, because Terraform may plan its deletion after this call. */
export async function planRelease(
  cluster: Named,
  { session, warn, note }: PlanContext<ClusterNote>,
): Promise<void> {
  const apps = session.connected ? await appsOn(session, "cached", cluster.id) : [];
  note.apps = apps.map(({ id }) => id);
  const others = apps.filter(({ id }) => !isDeletedByPlan(session, id));
  if (others.length === 0) return;
  warn(
    `The cluster ${cluster.name} can go only after its apps`,
    `The apply stops at the cluster, unless this plan also deletes each of these. The apps that the plan does delete are gone by then. "cdktf-astra review" tells whether any app stays.${listNames(others)}`,
  );
}

/**
 * Refuses to erase an app's backups for a replacement of its cluster that another app will block. An app lacks our label if
 * no stack has ever written it. That means something only on a server that keeps labels, as this app's own label shows.
 */
export async function requireNoStrangers({ id, name }: Named, { session, note }: PlanContext): Promise<void> {
  const cluster = note.parents?.find(({ type }) => type === "astra_managed_cluster");
  if (!cluster || !session.connected) return;
  const apps = await appsOn(session, "cached", cluster.id);
  const strangers = apps.filter(
    (it) => !labelOf(it, DELETE_BACKUPS_LABEL) && !writeIdOf(it) && !it.replicationSourceAppID,
  );
  if (
    strangers.length === 0 ||
    strangers.some((it) => it.id === id) ||
    !(await copiesOf(session, "cached", id))
  )
    return;
  const error = refusal(cluster, strangers);
  error.message += `\n\nOtherwise the backups of the app ${name} would be erased for nothing. If this stack imported those apps, destroy them first with -target.`;
  throw error;
}

/** Refuses if Astra calls the cluster in use but lists no app on it. No plan could then free the cluster. */
export async function requireAppsListed(cluster: Named, session: Session): Promise<void> {
  if (session.connected && (await appsOn(session, "cached", cluster.id)).length === 0)
    throw refusal(cluster, []);
}

/** Before a cluster's apps go, an app that the plan did not see shows that the cluster will stay. */
export const requireNoNewApps = (cluster: Named, { session, note }: Deleting<ClusterNote>): Promise<void> =>
  requireNoApps(cluster, session, note.apps);

export async function requireNoApps(
  cluster: Named,
  session: Session,
  exceptIds: readonly string[] = [],
): Promise<void> {
  const apps = (await appsOn(session, "fresh", cluster.id)).filter(({ id }) => !exceptIds.includes(id));
  if (apps.length > 0) throw refusal(cluster, apps);
}
