// What can be wrong with an app's protection. `drift` warns of these, and `coverage` lists them by namespace.
import {
  BACKUPS,
  namespacesOf,
  SCHEDULES,
  takenAt,
  type App,
  type Copy,
  type Schedule,
} from "../../api/wire/apps";
import type { Kind } from "../../api/wire/kind";
import { isInCluster, NAMESPACES } from "../../api/wire/topology";
import type { Problem } from "../../core/catalog/entry";
import type { Inventory } from "../../core/catalog/inventory";

const keepsAny = (it: Schedule): boolean => Boolean(it.snapshotRetention) || Boolean(it.backupRetention);

/** A replication's transfer schedule counts only if it also keeps copies. */
export const schedulesOf = (app: App, inventory: Inventory): Schedule[] =>
  inventory.where(SCHEDULES, "appID", app.id).filter((it) => !it.replicate || keepsAny(it));

export function scheduleProblem(app: App, inventory: Inventory): Problem {
  if (inventory.unread.has(SCHEDULES)) return undefined;
  const own = schedulesOf(app, inventory);
  const enabled = own.filter((it) => it.enabled);
  if (own.length === 0) return "has no schedule";
  if (enabled.length === 0) return "has no enabled schedule";
  return enabled.some(keepsAny) ? undefined : "has no enabled schedule that keeps a snapshot or backup";
}

const latestIn = (
  states: readonly string[],
  app: App,
  kind: Kind<Copy>,
  inventory: Inventory,
): Copy | undefined =>
  inventory
    .where(kind, "appID", app.id)
    .filter(({ state }) => states.includes(state))
    .toSorted((left, right) => takenAt(left, kind) - takenAt(right, kind))
    .at(-1);

export const latestCompleted = (app: App, kind: Kind<Copy>, inventory: Inventory): Copy | undefined =>
  latestIn(["completed"], app, kind, inventory);

/** A backup that is still running says nothing yet. */
export const backupProblem = (app: App, inventory: Inventory): Problem =>
  latestIn(["completed", "failed"], app, BACKUPS, inventory)?.state === "failed"
    ? "had its latest backup fail"
    : undefined;

/** A name that Astra does not list at all may only be hidden from this token. */
export function namespaceProblem(app: App, inventory: Inventory): Problem {
  const wasDeleted = (name: string): boolean => {
    const listed = inventory.where(NAMESPACES, "name", name).filter((it) => it.clusterID === app.clusterID);
    return listed.length > 0 && !listed.some(isInCluster);
  };
  return namespacesOf(app).some(wasDeleted) ? "names a namespace that was deleted in Kubernetes" : undefined;
}

/** Astra calls a copy completed even if the hook that should freeze the database failed. */
export const hookProblem = (app: App, kind: Kind<Copy>, inventory: Inventory): Problem =>
  latestCompleted(app, kind, inventory)?.hookState === "failed"
    ? `had a hook fail in its latest ${kind.noun}, whose data may be inconsistent`
    : undefined;

/** The state `partial` is no problem: it is normal for an app that has only snapshots. */
export const riskProblem = ({ protectionState }: App): Problem =>
  protectionState.toLowerCase() === "atrisk"
    ? "is at risk: Astra says that its storage cannot take snapshots"
    : undefined;
