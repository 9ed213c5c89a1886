// One row for each namespace of an account's managed clusters: what protects it, and what is missing.
import { groupBy } from "../../../providers/astra/api/group-by";
import { APPS, namespacesOf } from "../../../providers/astra/api/wire/apps";
import {
  isInCluster,
  MANAGED_CLUSTERS,
  NAMESPACES,
  type Cluster,
} from "../../../providers/astra/api/wire/topology";
import type { NamespaceFinding, ViewNamespace } from "../../policy";
import { isoTime } from "../account/wording";
import { isSystem, type AccountObjects } from "./objects";
import { protectionOf, severityOf, sorted, UNLISTED } from "./protection";
import { PROTECTION } from "./sources";

export interface NamespaceRow extends Omit<ViewNamespace, "findings"> {
  readonly findings: readonly NamespaceFinding[];
}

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
  const isPartlyRead = PROTECTION.some((it) => typeof it !== "string" && inventory.mayHide(it));

  function row(name: string): NamespaceRow {
    const apps = uses.get(name)?.map(({ app }) => app) ?? [];
    const isUnread = name === UNLISTED || inventory.mayHide(APPS) || (apps.length === 0 && inDoubt.has(name));
    const { snapshots, backups, lastBackup, buckets, replicatedTo, findings, causes } = protectionOf(
      name,
      apps,
      inventory,
    );
    return {
      account,
      cluster: cluster.name,
      name,
      labels: Object.fromEntries(labels.get(name)?.map((it) => [it.name, it.value]) ?? []),
      apps: sorted(apps.map((app) => app.name)),
      snapshots,
      backups,
      lastBackup: isoTime(lastBackup || NaN),
      buckets,
      replicatedTo,
      standby: apps.length > 0 && apps.every((app) => app.replicationSourceAppID),
      findings: isUnread
        ? ["unread"]
        : [...(isPartlyRead && apps.length > 0 ? ["unread" as const] : []), ...findings],
      causes,
    };
  }

  // Every cluster has system namespaces. If none is listed, the cluster is unreachable or the token is limited.
  const isWhole = listed.some((it) => isInCluster(it) && isSystem(it));
  return sorted([
    ...listed.filter((it) => isInCluster(it) && !isSystem(it)).map(({ name }) => name),
    // Someone wants these protected, even if one is a system namespace or was deleted.
    ...uses.keys(),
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

/** Why some rows may be missing though every list was read, as sentences. */
export function whyUnplaced(accounts: readonly AccountObjects[], rows: readonly NamespaceRow[]): string[] {
  const reasons = accounts.flatMap(({ inventory }) => [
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
