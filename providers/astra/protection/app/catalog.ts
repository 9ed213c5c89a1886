// How reports and the export treat an app.
import type { Schema } from "../../../plugin/schema";
import type { Fields } from "../../../plugin/values";
import { APPS, BACKUPS, SCHEDULES, SNAPSHOTS, takenAt, type App, type Copy } from "../../api/wire/apps";
import { EXECUTION_HOOKS } from "../../api/wire/hooks";
import type { Kind } from "../../api/wire/kind";
import type { Declaration, Problem } from "../../core/catalog/entry";
import type { Inventory } from "../../core/catalog/inventory";
import { stateProblem } from "../../core/store/settle";
import { quote } from "../../inputs/input-error";
import { count } from "../../text/wording";
import { isDestinationIn } from "./destinations";

function scheduleProblem(app: App, inventory: Inventory): Problem {
  if (inventory.unread.has(SCHEDULES)) return undefined;
  const own = inventory.where(SCHEDULES, "appID", app.id).filter(({ replicate }) => !replicate);
  const enabled = own.filter((it) => it.enabled);
  if (own.length === 0) return "has no schedule";
  if (enabled.length === 0) return "has no enabled schedule";
  const keepsAny = enabled.some((it) => Boolean(it.snapshotRetention) || Boolean(it.backupRetention));
  return keepsAny ? undefined : "has no enabled schedule that keeps a snapshot or backup";
}

/** Astra calls a copy completed even if the hook that should freeze the database failed. */
function hookProblem(app: App, kind: Kind<Copy>, inventory: Inventory): Problem {
  const completed = inventory.where(kind, "appID", app.id).filter(({ state }) => state === "completed");
  const latest = completed.toSorted((left, right) => takenAt(left, kind) - takenAt(right, kind)).at(-1);
  return latest?.hookState === "failed"
    ? `had a hook fail in its latest ${kind.noun}, whose data may be inconsistent`
    : undefined;
}

/** The state `partial` is no problem: it is normal for an app that has only snapshots. */
const riskProblem = ({ protectionState }: App): Problem =>
  protectionState.toLowerCase() === "atrisk"
    ? "is at risk: Astra says that its storage cannot take snapshots"
    : undefined;

function problemsOf(values: Fields, inventory?: Inventory): Problem[] {
  const app = inventory?.get(APPS, String(values.id));
  if (!app || !inventory || app.replicationSourceAppID) return [stateProblem(values)];
  return [
    stateProblem(values) ?? scheduleProblem(app, inventory),
    riskProblem(app),
    ...[BACKUPS, SNAPSHOTS].map((kind) => hookProblem(app, kind, inventory)),
  ];
}

export const UNKNOWN_CLUSTER =
  "Astra does not say which cluster it is on, as happens while an app is not running.";

export const appDeclaration = {
  references: { cluster_id: "astra_managed_cluster" },
  optional: true,
  below: { kinds: [BACKUPS, SNAPSHOTS, SCHEDULES], attached: [EXECUTION_HOOKS] },
  // Replication creates and maintains the app at its destination.
  astrasOwn: ({ id }, inventory) => isDestinationIn(inventory, id),
  meanings: {
    trust: ["delete_backups"],
    safe: { delete_backups: false },
    neutral: ["name", "cluster_id", "namespaces", "cluster_scoped_resources"],
  },
  unmanaged: "warning",
  problemOf: problemsOf,
  export: {
    construct: "ManagedApp",
    lookup: true,
    values(app, { note }) {
      if (app.clusterID) return {};
      note(`The app ${quote(app.name)} was left out. ${UNKNOWN_CLUSTER} Export again when the app is ready.`);
      return undefined;
    },
    noteOnOwn: (amount) => `Left out ${count(amount, "app")} that replication keeps as a destination.`,
  },
} as const satisfies Declaration<Schema, App>;
