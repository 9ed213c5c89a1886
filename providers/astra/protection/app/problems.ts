// What can be wrong with an app's protection. `drift` warns of these, and `coverage` lists them by namespace.
import { SCHEDULES, takenAt, type App, type Copy, type Schedule } from "../../api/wire/apps";
import type { Kind } from "../../api/wire/kind";
import type { Problem } from "../../core/catalog/entry";
import type { Inventory } from "../../core/catalog/inventory";

/** Without a replication's transfer schedules, which keep nothing. */
export const schedulesOf = (app: App, inventory: Inventory): Schedule[] =>
  inventory.where(SCHEDULES, "appID", app.id).filter(({ replicate }) => !replicate);

export function scheduleProblem(app: App, inventory: Inventory): Problem {
  if (inventory.unread.has(SCHEDULES)) return undefined;
  const own = schedulesOf(app, inventory);
  const enabled = own.filter((it) => it.enabled);
  if (own.length === 0) return "has no schedule";
  if (enabled.length === 0) return "has no enabled schedule";
  const keepsAny = enabled.some((it) => Boolean(it.snapshotRetention) || Boolean(it.backupRetention));
  return keepsAny ? undefined : "has no enabled schedule that keeps a snapshot or backup";
}

export const latestCompleted = (app: App, kind: Kind<Copy>, inventory: Inventory): Copy | undefined =>
  inventory
    .where(kind, "appID", app.id)
    .filter(({ state }) => state === "completed")
    .toSorted((left, right) => takenAt(left, kind) - takenAt(right, kind))
    .at(-1);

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
