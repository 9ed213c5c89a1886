// How reports and the export treat a replication.
import type { AstraApi } from "../../api/client";
import { orient, stillExists, switchOf, type Relationship } from "../../api/replication";
import { APPS } from "../../api/wire/apps";
import { destinationOutlives, MIRRORS } from "../../api/wire/mirrors";
import type { CatalogEntry, Problem } from "../../core/catalog/entry";
import type { Inventory } from "../../core/catalog/inventory";
import { problemUnless } from "../../core/store/settle";
import { quote } from "../../inputs/input-error";
import { isOverdue } from "../overdue";
import { settingsOf, statusOf } from "./mapping";
import { DEFAULT_CLASS, type ReplicationValues, type schema } from "./schema";
import { readCadence, type Cadence } from "./transfers";

interface Listed extends Relationship {
  readonly cadence: Cadence;
}

const MINUTE_MS = 60_000;
const LEAST_GRACE_MS = 15 * MINUTE_MS;

async function list(api: AstraApi): Promise<Listed[]> {
  const mirrors = (await api.of(MIRRORS).cached.list()).filter(stillExists);
  return Promise.all(
    mirrors.map(async (mirror) => {
      const relationship = await orient(api, mirror);
      return { ...relationship, cadence: await readCadence(api, relationship) };
    }),
  );
}

function transferProblem(values: Partial<ReplicationValues>, inventory?: Inventory): Problem {
  const { id, state, every_minutes: minutes, last_transfer: last } = values;
  if (state !== "established") return undefined;
  if (!minutes) return "has no enabled transfer schedule";
  const since = last ? Date.parse(last) : inventory?.get(MIRRORS, id ?? "")?.metadata.creationTimestamp;
  if (!isOverdue(since ?? NaN, minutes * MINUTE_MS, LEAST_GRACE_MS)) return undefined;
  return `is overdue for a transfer: ${last ? `the last one ended at ${last.slice(0, 16)}Z` : "Astra reports none"}`;
}

const stateProblem = problemUnless("established", "establishing", "failingOver", "failedOver");

function problemOf(values: Partial<ReplicationValues>, inventory?: Inventory): Problem[] {
  // Astra reports no health until the first transfer.
  const isHealthy = !values.health || values.health === "normal";
  const health = ["warning", "critical", "indeterminate"].find((it) => it === values.health) ?? "unknown";
  return [
    stateProblem(values),
    isHealthy ? undefined : `is in poor health: ${health}`,
    transferProblem(values, inventory),
  ];
}

function noticeOf({ state = null, reversed = null }: Partial<ReplicationValues>): Problem {
  const switched = switchOf({ state, isReversed: reversed });
  return switched ? `is ${switched}, so plans leave it alone` : undefined;
}

export const replicationEntry: CatalogEntry<typeof schema, Listed> = {
  noun: MIRRORS.noun,
  kind: MIRRORS as CatalogEntry<typeof schema, Listed>["kind"],
  optional: true,
  list,
  toState: (item) => ({ ...settingsOf(item), ...statusOf(item), ...item.cadence }),
  namedBy: ["app_id"],
  references: {
    app_id: "astra_app",
    destination_cluster_id: "astra_managed_cluster",
    destination_app_id: "astra_app",
  },
  meanings: {
    trust: ["app_id", "destination_cluster_id", "namespace_mapping", "delete_destination_data"],
    safe: { delete_destination_data: false },
    neutral: ["every_minutes", "offset_minutes", "storage_class"],
    weakens: ({ every_minutes: before }, { every_minutes: after }) =>
      Boolean(before) && !(Number(after) <= Number(before)),
    erases: ({ state }) => (destinationOutlives(state) ? undefined : "the app's volumes at the destination"),
  },
  unmanaged: "warning",
  problemOf,
  noticeOf,
  export: {
    values(item, { inventory, note }) {
      const { storage_class: storageClass } = settingsOf(item);
      if (item.destinationClusterID && item.cadence.every_minutes > 0)
        return {
          storage_class: storageClass === DEFAULT_CLASS ? null : storageClass,
          ...(item.cadence.offset_minutes === 0 && { offset_minutes: null }),
          destination_app_id: null,
        };
      const cause = item.destinationClusterID
        ? "It has no enabled transfer schedule"
        : "Astra does not name its clusters, as may happen after a failover";
      note(
        `The replication of ${quote(inventory.get(APPS, item.sourceAppID)?.name ?? item.id)} was left out. ${cause}.`,
      );
      return undefined;
    },
  },
};
