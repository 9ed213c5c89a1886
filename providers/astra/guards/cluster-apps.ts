// Astra cannot stop managing a cluster that has apps.
import { setTimeout as sleep } from "node:timers/promises";
import { Refusal } from "../../plugin/diagnostics";
import type { Source } from "../api/collection";
import { RequestError } from "../api/errors";
import { APPS, type App } from "../api/wire/apps";
import { isMadeByTerraform } from "../api/wire/labels";
import { listSome } from "../inputs/wording";
import { runState, type Context, type Session } from "../store/session";

interface ClusterName {
  readonly id: string;
  readonly name: string;
}

/** Terraform plans removed blocks side by side, so an app's deletion may be planned just after its cluster's. */
const [PATIENCE_MS, INTERVAL_MS] = [2000, 50];

const leavingIn = runState(() => new Set<string>());

export const noteAppLeaving = (session: Session, id: string): void => void leavingIn(session).add(id);

/** If apps cannot be listed, Astra's own refusal is left. */
const appsOn = ({ api }: Session, source: Source, id: string): Promise<App[]> =>
  api
    .of(APPS)
    .from(source)
    .list({ field: "clusterID", value: id })
    .catch((error: unknown) => {
      if (error instanceof RequestError) return [];
      throw error;
    });

const namesOf = (apps: readonly App[]): string => listSome(apps.map(({ name }) => name).sort());

const refusal = ({ name }: ClusterName, apps: readonly App[]): Refusal =>
  new Refusal(
    `The cluster ${name} has apps`,
    `Astra cannot stop managing it. Remove its apps from Astra first, in an apply of its own if a stack manages them${apps.length > 0 ? ":" : "."}${namesOf(apps)}`,
  );

/** In a replacement, Terraform plans the apps only after their cluster. */
export async function planRelease(
  cluster: ClusterName,
  isReplacement: boolean,
  { session, warn }: Context,
): Promise<void> {
  if (!session.connected || session.hasWritten) return;
  const apps = await appsOn(session, "snapshot", cluster.id);
  if (apps.length === 0) throw refusal(cluster, apps);
  const staying = (): App[] => apps.filter(({ id }) => !leavingIn(session).has(id));
  for (let waited = 0; !isReplacement && waited < PATIENCE_MS && staying().length > 0; waited += INTERVAL_MS)
    await sleep(INTERVAL_MS);
  if (!isReplacement && !staying().every(isMadeByTerraform)) throw refusal(cluster, staying());
  if (staying().length > 0)
    warn(
      `The cluster ${cluster.name} has apps`,
      `The apply stops at it, unless this plan deletes them too:${namesOf(staying())}`,
    );
}

export async function requireNoApps(cluster: ClusterName, session: Session): Promise<void> {
  const apps = await appsOn(session, "fresh", cluster.id);
  if (apps.length > 0) throw refusal(cluster, apps);
}
