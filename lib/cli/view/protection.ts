// Judges how well one namespace's apps protect it.
import { APPS, BACKUPS, SNAPSHOTS, takenAt, type App } from "../../../providers/astra/api/wire/apps";
import { isFailedOver, MIRRORS } from "../../../providers/astra/api/wire/mirrors";
import { MANAGED_CLUSTERS } from "../../../providers/astra/api/wire/topology";
import type { Problem } from "../../../providers/astra/core/catalog/entry";
import type { Inventory } from "../../../providers/astra/core/catalog/inventory";
import { cleanSelector } from "../../../providers/astra/inputs/selector";
import {
  backupProblem,
  hookProblem,
  latestCompleted,
  scheduleProblem,
  schedulesOf,
} from "../../../providers/astra/protection/app/problems";
import { bucketsOf } from "../../../providers/astra/protection/schedule/buckets";
import { overdueProblem } from "../../../providers/astra/protection/schedule/catalog";
import type { NamespaceFinding } from "../../policy";
import { problemsOf, supportsOf, valuesOf } from "./health";

/** Worst first, each with its words in a table. */
export const NAMESPACE_FINDINGS: Record<NamespaceFinding, string> = {
  unread: "could not be read",
  "no-app": "in no app",
  "no-schedule": "no schedule",
  "no-backups": "snapshots only",
  "backup-failed": "the latest backup failed",
  unhealthy: "unhealthy",
  overdue: "overdue",
  "hook-failed": "a hook failed",
  "partly-selected": "only partly selected",
};

const WORST_FIRST = Object.keys(NAMESPACE_FINDINGS) as NamespaceFinding[];

export const UNLISTED = "(unknown)";

export interface Protection {
  readonly snapshots: number;
  readonly backups: number;
  /** In milliseconds, or 0 without a completed backup. */
  readonly lastBackup: number;
  readonly buckets: readonly string[];
  readonly replicatedTo: readonly string[];
  /** Worst first. */
  readonly findings: readonly NamespaceFinding[];
  readonly causes: readonly string[];
}

const NONE: Protection = {
  snapshots: 0,
  backups: 0,
  lastBackup: 0,
  buckets: [],
  replicatedTo: [],
  findings: [],
  causes: [],
};

export const sorted = (names: readonly string[]): string[] => [...new Set(names)].sort();

export const severityOf = ([worst]: readonly NamespaceFinding[]): number =>
  worst ? WORST_FIRST.length - WORST_FIRST.indexOf(worst) : 0;

/** The catalog lists relationships in their original direction, and the standby app names its present source. */
function destinationsOf(app: App, inventory: Inventory): string[] {
  const standbys = inventory.where(APPS, "replicationSourceAppID", app.id).map(({ clusterID }) => clusterID);
  // A relationship that is being established may not have its standby app yet.
  const starting = inventory
    .where(MIRRORS, "sourceAppID", app.id)
    .filter(({ state, destinationAppID }) => !destinationAppID && !isFailedOver(state))
    .map(({ destinationClusterID }) => destinationClusterID);
  return [...standbys, ...starting].map((id) => inventory.get(MANAGED_CLUSTERS, id)?.name ?? UNLISTED);
}

/** All that `drift` calls a problem of the app or of what it relies on, less those that have a finding of their own. */
const causesOf = (app: App, inventory: Inventory, told: readonly Problem[] = []): string[] =>
  supportsOf(app, inventory).flatMap(({ type, item, subject }) =>
    problemsOf(type, valuesOf(type, item, inventory), inventory)
      .filter((problem) => !told.includes(problem))
      .map((problem) => `${subject} ${problem}`),
  );

function protectionBy(app: App, inventory: Inventory): Protection {
  const schedules = schedulesOf(app, inventory).filter(({ enabled }) => enabled);
  const backups = Math.max(0, ...schedules.map((it) => it.backupRetention ?? 0));
  const latest = latestCompleted(app, BACKUPS, inventory);
  const noSchedule = scheduleProblem(app, inventory);
  const problems: Partial<Record<NamespaceFinding, Problem[]>> = {
    "no-schedule": [noSchedule],
    "backup-failed": [backupProblem(app, inventory)],
    overdue: schedules.map((it) => overdueProblem(it, inventory)),
    "hook-failed": [BACKUPS, SNAPSHOTS].map((kind) => hookProblem(app, kind, inventory)),
  };
  const causes = sorted(causesOf(app, inventory, Object.values(problems).flat()));
  const applies: Partial<Record<NamespaceFinding, boolean>> = {
    "no-backups": !noSchedule && schedules.length > 0 && backups === 0,
    unhealthy: causes.length > 0,
  };
  return {
    snapshots: Math.max(0, ...schedules.map((it) => it.snapshotRetention ?? 0)),
    backups,
    lastBackup: (latest && takenAt(latest, BACKUPS)) || 0,
    buckets: sorted(schedules.flatMap((it) => bucketsOf(it, inventory)).map(({ name }) => name)),
    replicatedTo: sorted(destinationsOf(app, inventory)),
    findings: WORST_FIRST.filter((it) => applies[it] ?? problems[it]?.some(Boolean)),
    causes,
  };
}

/** A namespace that is split among apps is no better protected than its weakest part. */
function weakestOf(parts: readonly Protection[]): Protection {
  const least = (field: "snapshots" | "backups" | "lastBackup"): number =>
    Math.min(...parts.map((it) => it[field]));
  const destinations = sorted(parts.flatMap((it) => it.replicatedTo));
  return {
    snapshots: least("snapshots"),
    backups: least("backups"),
    lastBackup: least("lastBackup"),
    buckets: sorted(parts.flatMap((it) => it.buckets)),
    replicatedTo: destinations.filter((name) => parts.every((it) => it.replicatedTo.includes(name))),
    findings: WORST_FIRST.filter(
      (it) => it === "partly-selected" || parts.some((part) => part.findings.includes(it)),
    ),
    causes: sorted(parts.flatMap((it) => it.causes)),
  };
}

const selectsAllOf = (name: string, { namespaceScopedResources = [] }: App): boolean =>
  namespaceScopedResources.some(
    (it) => it.namespace === name && it.labelSelectors.every((selector) => !cleanSelector(selector)),
  );

/** One sound app that takes the whole namespace is enough. All values then come from that app, but for `buckets`. */
export function protectionOf(namespace: string, apps: readonly App[], inventory: Inventory): Protection {
  if (apps.length === 0) return { ...NONE, findings: ["no-app"] };
  const serving = apps.filter((app) => !app.replicationSourceAppID);
  if (serving.length === 0) {
    const causes = sorted(apps.flatMap((app) => causesOf(app, inventory)));
    return { ...NONE, causes, findings: causes.length > 0 ? ["unhealthy"] : [] };
  }
  const [best] = serving
    .filter((app) => selectsAllOf(namespace, app))
    .sort((left, right) => left.name.localeCompare(right.name, "en"))
    .map((app) => protectionBy(app, inventory))
    .sort(
      (left, right) => severityOf(left.findings) - severityOf(right.findings) || right.backups - left.backups,
    );
  const all = serving.map((app) => protectionBy(app, inventory));
  // The namespace's data goes wherever any of its apps sends it.
  return { ...(best ?? weakestOf(all)), buckets: sorted(all.flatMap((it) => it.buckets)) };
}
