// One row for each namespace of an account's managed clusters: what protects it, and what is missing.
import { groupBy } from "../../../providers/astra/api/group-by";
import {
  APPS,
  BACKUPS,
  namespacesOf,
  SCHEDULES,
  SNAPSHOTS,
  takenAt,
  type App,
} from "../../../providers/astra/api/wire/apps";
import { isFailedOver, MIRRORS } from "../../../providers/astra/api/wire/mirrors";
import {
  isInCluster,
  MANAGED_CLUSTERS,
  NAMESPACES,
  type Cluster,
  type Namespace,
} from "../../../providers/astra/api/wire/topology";
import type { Inventory } from "../../../providers/astra/core/catalog/inventory";
import { stateProblem } from "../../../providers/astra/core/store/settle";
import { cleanSelector } from "../../../providers/astra/inputs/selector";
import {
  hookProblem,
  latestCompleted,
  riskProblem,
  scheduleProblem,
  schedulesOf,
} from "../../../providers/astra/protection/app/problems";
import { bucketProblem, overdueProblem } from "../../../providers/astra/protection/schedule/catalog";
import type { ViewNamespace } from "../../policy";
import { isoTime } from "../report/wording";
import type { AccountObjects } from "./objects";

/** Worst first. */
export const COVERAGE_FINDINGS = [
  "unread",
  "no-app",
  "no-schedule",
  "no-backups",
  "unhealthy",
  "overdue",
  "hook-failed",
  "partly-selected",
] as const;

export type CoverageFinding = (typeof COVERAGE_FINDINGS)[number];

export interface NamespaceRow extends ViewNamespace {
  readonly findings: readonly CoverageFinding[];
}

export const UNLISTED = "(unknown)";

/** NetApp's toolkit hides these by name, since Astra may not mark them. */
const SYSTEM_NAMES = ["kube-node-lease", "kube-public", "kube-system", "trident"];

const isSystem = ({ name, systemType }: Namespace): boolean =>
  systemType !== "" || SYSTEM_NAMES.includes(name);

const mostKept = (
  apps: readonly App[],
  retention: "snapshotRetention" | "backupRetention",
  inventory: Inventory,
): number =>
  Math.max(
    0,
    ...apps
      .flatMap((app) => schedulesOf(app, inventory))
      .map((it) => (it.enabled ? (it[retention] ?? 0) : 0)),
  );

const selectsAllOf = (name: string, { namespaceScopedResources = [] }: App): boolean =>
  namespaceScopedResources.some(
    (it) => it.namespace === name && it.labelSelectors.every((selector) => !cleanSelector(selector)),
  );

function findingsOfApp(app: App, inventory: Inventory): CoverageFinding[] {
  const schedules = schedulesOf(app, inventory).filter(({ enabled }) => enabled);
  const noSchedule = scheduleProblem(app, inventory) !== undefined;
  const applies: Partial<Record<CoverageFinding, unknown>> = {
    unread: [SCHEDULES, BACKUPS, SNAPSHOTS].some((kind) => inventory.unread.has(kind)),
    "no-schedule": noSchedule,
    "no-backups": !noSchedule && schedules.length > 0 && mostKept([app], "backupRetention", inventory) === 0,
    unhealthy: stateProblem(app) ?? riskProblem(app) ?? schedules.some((it) => bucketProblem(it, inventory)),
    overdue: schedules.some((it) => overdueProblem(it, inventory)),
    "hook-failed": [BACKUPS, SNAPSHOTS].some((kind) => hookProblem(app, kind, inventory)),
  };
  return COVERAGE_FINDINGS.filter((it) => applies[it]);
}

const severityOf = ([worst]: readonly CoverageFinding[]): number =>
  worst ? COVERAGE_FINDINGS.length - COVERAGE_FINDINGS.indexOf(worst) : 0;

/** One sound app that takes the whole namespace is enough. Without such an app, each part counts. */
function findingsOfApps(name: string, apps: readonly App[], inventory: Inventory): CoverageFinding[] {
  if (apps.length === 0) return ["no-app"];
  const [best] = apps
    .filter((app) => selectsAllOf(name, app))
    .map((app) => findingsOfApp(app, inventory))
    .sort((left, right) => severityOf(left) - severityOf(right));
  return best ?? ["partly-selected", ...apps.flatMap((app) => findingsOfApp(app, inventory))];
}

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

const sorted = (names: readonly string[]): string[] => [...new Set(names)].sort();

function rowsOf(cluster: Cluster, { account, inventory }: AccountObjects): NamespaceRow[] {
  const listed = inventory.where(NAMESPACES, "clusterID", cluster.id);
  const labels = new Map(listed.filter(isInCluster).map((it) => [it.name, it.kubernetesLabels]));
  const uses = groupBy(
    inventory
      .where(APPS, "clusterID", cluster.id)
      .flatMap((app) => namespacesOf(app).map((name) => ({ name, app }))),
    ({ name }) => name,
  );
  // Astra may not name the cluster of an app that is not running, so that app may be any cluster's.
  const inDoubt = new Set(inventory.where(APPS, "clusterID", "").flatMap(namespacesOf));

  function row(name: string): NamespaceRow {
    const apps = uses.get(name)?.map(({ app }) => app) ?? [];
    const serving = apps.filter((app) => !app.replicationSourceAppID);
    const standby = apps.length > 0 && serving.length === 0;
    const isUnread =
      name === UNLISTED || inventory.unread.has(APPS) || (apps.length === 0 && inDoubt.has(name));
    const findings = isUnread ? ["unread"] : standby ? [] : findingsOfApps(name, serving, inventory);
    const backups = serving.flatMap((app) => latestCompleted(app, BACKUPS, inventory) ?? []);
    return {
      account,
      cluster: cluster.name,
      name,
      labels: Object.fromEntries(labels.get(name)?.map((it) => [it.name, it.value]) ?? []),
      apps: sorted(apps.map((app) => app.name)),
      snapshots: mostKept(serving, "snapshotRetention", inventory),
      backups: mostKept(serving, "backupRetention", inventory),
      lastBackup: isoTime(Math.max(0, ...backups.map((it) => takenAt(it, BACKUPS) || 0)) || NaN),
      replicatedTo: sorted(serving.flatMap((app) => destinationsOf(app, inventory))),
      standby,
      findings: COVERAGE_FINDINGS.filter((it) => findings.includes(it)),
    };
  }

  const known = new Set([...SYSTEM_NAMES, ...listed.map(({ name }) => name)]);
  // Every cluster has system namespaces. If none is listed, the cluster is unreachable or the token is limited.
  const isWhole = listed.some((it) => isInCluster(it) && isSystem(it));
  return sorted([
    ...listed.filter((it) => isInCluster(it) && !isSystem(it)).map(({ name }) => name),
    ...[...uses.keys()].filter((name) => !known.has(name)),
    ...(isWhole ? [] : [UNLISTED]),
  ]).map(row);
}

const collator = new Intl.Collator("en");

export const namespaceRows = (accounts: readonly AccountObjects[]): NamespaceRow[] =>
  accounts
    .flatMap((objects) =>
      objects.inventory.all(MANAGED_CLUSTERS).flatMap((cluster) => rowsOf(cluster, objects)),
    )
    .sort(
      (left, right) =>
        severityOf(right.findings) - severityOf(left.findings) ||
        collator.compare(left.cluster, right.cluster) ||
        collator.compare(left.name, right.name),
    );

/** Why some rows have the finding `unread`, as sentences. */
export function whyUnread(accounts: readonly AccountObjects[], rows: readonly NamespaceRow[]): string[] {
  const reasons = accounts.flatMap(({ inventory }) => [
    ...[APPS, SCHEDULES, BACKUPS, SNAPSHOTS].flatMap((kind) => {
      const reason = inventory.unread.get(kind);
      return reason ? `No ${kind.noun} could be listed: ${reason}.` : [];
    }),
    ...inventory
      .where(APPS, "clusterID", "")
      .map(
        ({ name }) =>
          `Astra does not say which cluster the app ${name} is on, as happens while an app is not running.`,
      ),
  ]);
  const unlisted = rows
    .filter(({ name }) => name === UNLISTED)
    .map(
      ({ cluster }) =>
        `Astra does not list all namespaces of ${cluster}. That cluster is new or unreachable, or the token is limited to some namespaces.`,
    );
  return [...new Set([...reasons, ...unlisted])];
}
