// Where a schedule's backups go.
import { APPS, type Schedule } from "../../api/wire/apps";
import { BUCKETS, type Bucket } from "../../api/wire/buckets";
import { CLOUDS, MANAGED_CLUSTERS, type Cluster } from "../../api/wire/topology";
import type { Problem } from "../../core/catalog/entry";
import type { Inventory } from "../../core/catalog/inventory";

/** The cluster's own default, or else its cloud's. It is empty if neither has one. */
export const defaultBucketIdOf = ({ defaultBucketID, cloudID }: Cluster, inventory: Inventory): string =>
  defaultBucketID || (inventory.get(CLOUDS, cloudID)?.defaultBucketID ?? "");

const takesBackups = ({ enabled, backupRetention }: Schedule): boolean => enabled && Boolean(backupRetention);

function bucketIdOf({ bucketID, appID }: Schedule, inventory: Inventory): string {
  const cluster = inventory.get(MANAGED_CLUSTERS, inventory.get(APPS, appID)?.clusterID ?? "");
  return bucketID || (cluster ? defaultBucketIdOf(cluster, inventory) : "");
}

/** The buckets that the backups may go to. If nothing names one, Astra picks any. */
export function bucketsOf(schedule: Schedule, inventory: Inventory): readonly Bucket[] {
  if (!takesBackups(schedule)) return [];
  const id = bucketIdOf(schedule, inventory);
  return id ? inventory.where(BUCKETS, "id", id) : inventory.all(BUCKETS);
}

export function bucketProblem(schedule: Schedule, inventory: Inventory): Problem {
  if (!takesBackups(schedule) || !inventory.wasListed(BUCKETS) || bucketsOf(schedule, inventory).length > 0)
    return undefined;
  return bucketIdOf(schedule, inventory)
    ? "sends its backups to a bucket that no longer exists"
    : "has nowhere to send its backups, since the account has no bucket";
}
