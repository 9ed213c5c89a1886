// How reports and the export treat an app.
import type { Schema } from "../../../plugin/schema";
import type { Fields } from "../../../plugin/values";
import { APPS, BACKUPS, SCHEDULES, SNAPSHOTS, type App } from "../../api/wire/apps";
import { EXECUTION_HOOKS } from "../../api/wire/hooks";
import type { Declaration, Problem } from "../../core/catalog/entry";
import type { Inventory } from "../../core/catalog/inventory";
import { problemUnless } from "../../core/store/settle";
import { quote } from "../../inputs/input-error";
import { count } from "../../text/wording";
import { isDestinationIn } from "./destinations";
import { backupProblem, hookProblem, namespaceProblem, riskProblem, scheduleProblem } from "./problems";

const stateProblem = problemUnless("ready", "pending", "discovering", "provisioning", "restoring");

function problemsOf(values: Fields, inventory?: Inventory): Problem[] {
  const app = inventory?.get(APPS, String(values.id));
  if (!app || !inventory || app.replicationSourceAppID) return [stateProblem(values)];
  return [
    stateProblem(values) ?? scheduleProblem(app, inventory),
    riskProblem(app),
    namespaceProblem(app, inventory),
    backupProblem(app, inventory),
    ...[BACKUPS, SNAPSHOTS].map((kind) => hookProblem(app, kind, inventory)),
  ];
}

export const UNKNOWN_CLUSTER =
  "Astra does not say which cluster it is on, as happens while an app is not running.";

export const appDeclaration = {
  references: { cluster_id: "astra_managed_cluster" },
  optional: true,
  below: { kinds: [BACKUPS, SNAPSHOTS, SCHEDULES] },
  cascades: [
    {
      contents: "schedules and hooks",
      children: [
        { kind: SCHEDULES, field: "appID" },
        { kind: EXECUTION_HOOKS, field: "appID" },
      ],
    },
  ],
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
