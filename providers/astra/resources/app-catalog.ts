// How reports and the export treat an app.
import type { Schema } from "../../plugin/schema";
import type { Fields } from "../../plugin/values";
import { listUnder } from "../api/apps";
import { APPS, BACKUPS, SCHEDULES, SNAPSHOTS, type App } from "../api/wire/apps";
import { EXECUTION_HOOKS } from "../api/wire/hooks";
import { count } from "../inputs/wording";
import type { Declaration, Problem } from "../store/catalog-entry";
import type { Inventory } from "../store/inventory";
import { stateProblem } from "../store/settle";

function problemOf(values: Fields, inventory?: Inventory): Problem | undefined {
  const app = inventory?.get(APPS, String(values.id));
  if (!app || !inventory || app.replicationSourceAppID || inventory.unread.has(SCHEDULES))
    return stateProblem(values);
  const own = inventory.all(SCHEDULES).filter(({ appID, replicate }) => appID === app.id && !replicate);
  if (own.some(({ enabled }) => enabled)) return stateProblem(values);
  return stateProblem(values) ?? { problem: own.length > 0 ? "has no enabled schedule" : "has no schedule" };
}

export const appDeclaration = {
  namedBy: ["name"],
  references: { cluster_id: "astra_managed_cluster" },
  optional: true,
  below: {
    kinds: [BACKUPS, SNAPSHOTS, SCHEDULES],
    attached: [EXECUTION_HOOKS],
    list: (api, kind, id) => listUnder(api, "snapshot", kind, id),
  },
  // Replication makes and keeps its destination.
  astrasOwn: () => (app) => app.replicationSourceAppID !== "",
  meanings: {
    trust: ["delete_backups"],
    safe: { delete_backups: false },
    neutral: ["name", "cluster_id", "namespaces", "cluster_scoped_resources"],
  },
  unmanaged: "warning",
  problemOf,
  export: {
    construct: "ManagedApp",
    lookup: true,
    noteOnOwn: (amount) => `Left out ${count(amount, "app")} that replication keeps as a destination.`,
  },
} as const satisfies Declaration<Schema, App>;
