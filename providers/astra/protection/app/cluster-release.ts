// Astra cannot stop managing a cluster that has apps. When a cluster is replaced, its apps are only parked, and they
// are deleted here, once it is certain that no other app will make Astra keep the cluster.
import { Refusal } from "../../../plugin/diagnostics";
import type { Deadline } from "../../../plugin/timeouts";
import type { Source } from "../../api/collection";
import { noneIfUnavailable } from "../../api/errors";
import { APPS, type App } from "../../api/wire/apps";
import { DELETE_BACKUPS_LABEL, hasParkedLabel, labelOf } from "../../api/wire/labels";
import {
  isDeletedByPlan,
  listNames,
  nameInPlan,
  wasNamed,
  type Deleting,
  type PlannedDeletion,
  type Named,
} from "../../core/guards/cascade";
import { releasing } from "../../core/guards/in-use";
import type { Context, PlanContext, Session } from "../../core/session";
import { deleteApp, planAppDeletion, requireAsAnnounced } from "./deletion";

const appsOn = ({ api }: Session, source: Source, id: string): Promise<App[]> =>
  api.of(APPS).from(source).list({ field: "clusterID", value: id }).catch(noneIfUnavailable);

/**
 * Returns a deletion for an app that goes along with the cluster, though Terraform plans no deletion for the app
 * itself. That is a parked app.
 */
function leavingWithCluster(app: App): PlannedDeletion | undefined {
  if (!hasParkedLabel(app)) return undefined;
  const values = { delete_backups: labelOf(app, DELETE_BACKUPS_LABEL) === "true" };
  return { id: app.id, name: app.name, reason: "edit", causes: ["cluster_id"], values };
}

/**
 * Plans the end of a cluster's management. An app that is not known to leave only draws a warning, because Terraform
 * may plan its deletion after this call.
 */
export async function planRelease(cluster: Named, context: PlanContext): Promise<void> {
  const { session, warn } = context;
  const others: App[] = [];
  for (const app of session.connected ? await appsOn(session, "cached", cluster.id) : []) {
    const leaving = leavingWithCluster(app);
    if (leaving) {
      await planAppDeletion(leaving, context);
      nameInPlan(context, [app.id]);
    } else if (!isDeletedByPlan(session, app.id)) others.push(app);
  }
  if (others.length === 0) return;
  warn(
    `The cluster ${cluster.name} can go only after its apps`,
    `The apply stops at the cluster, unless this plan also deletes each of these. "cdktf-astra review" tells whether it does.${listNames(others)}`,
  );
}

/** Refuses if Astra calls the cluster in use but lists no app on it. No plan could then free the cluster. */
export async function requireAppsListed(cluster: Named, session: Session): Promise<void> {
  if (!session.connected || (await appsOn(session, "cached", cluster.id)).length > 0) return;
  throw refusal(cluster, []);
}

const refusal = ({ name }: Named, apps: readonly App[]): Refusal =>
  new Refusal(
    `The cluster ${name} has apps`,
    `Astra cannot stop managing it, so it was left as it is. Keep the cluster, or first remove its apps from Astra, which erases their backups${apps.length > 0 ? ":" : "."}${listNames(apps)}`,
  );

export async function clearCluster(
  cluster: Named,
  context: Context & Deleting & { readonly deadline: Deadline },
): Promise<void> {
  const { session, deadline } = context;
  const apps = await appsOn(session, "fresh", cluster.id);
  const staying = apps.filter(({ id }) => !wasNamed(session, id));
  if (staying.length > 0) throw refusal(cluster, staying);
  for (const app of apps) await requireAsAnnounced(app, context);
  await Promise.all(apps.map((app) => releasing(context, app.id, () => deleteApp(app, session, deadline))));
}
