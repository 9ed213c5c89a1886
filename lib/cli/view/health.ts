// What an app's protection relies on. `drift` and `coverage` both ask here, and both take the catalog's word on what is wrong.
import type { App } from "../../../providers/astra/api/wire/apps";
import type { Item } from "../../../providers/astra/api/wire/kind";
import { MIRRORS } from "../../../providers/astra/api/wire/mirrors";
import { MANAGED_CLUSTERS } from "../../../providers/astra/api/wire/topology";
import { typeNamed } from "../../../providers/astra/catalog";
import type { Inventory } from "../../../providers/astra/core/catalog/inventory";
import { licensesInForce } from "../../../providers/astra/infrastructure/license";
import { schedulesOf } from "../../../providers/astra/protection/app/problems";
import { bucketsOf } from "../../../providers/astra/protection/schedule/buckets";
import type { Fields } from "../terraform/plan-json";

export interface Support {
  readonly type: string;
  readonly item: Item;
  /** What a cause calls the object, such as "bucket backups". */
  readonly subject: string;
}

/** The app itself, and all that its backups and its replication need. A standby takes no backups. */
export function supportsOf(app: App, inventory: Inventory): Support[] {
  const all = <T extends Item>(
    type: string,
    items: readonly T[],
    subjectOf: (item: T) => string,
  ): Support[] => items.map((item) => ({ type, item, subject: subjectOf(item) }));
  const serves = !app.replicationSourceAppID;
  const schedules = serves ? schedulesOf(app, inventory) : [];
  const buckets = new Set(schedules.flatMap((it) => bucketsOf(it, inventory)));
  const mirrors = (["sourceAppID", "destinationAppID"] as const).flatMap((it) =>
    inventory.where(MIRRORS, it, app.id),
  );
  return [
    ...all("astra_license", serves ? licensesInForce(inventory) : [], () => "the licence"),
    ...all(
      "astra_managed_cluster",
      inventory.where(MANAGED_CLUSTERS, "id", app.clusterID),
      (it) => `cluster ${it.name}`,
    ),
    ...all("astra_bucket", [...buckets], (it) => `bucket ${it.name}`),
    ...all("astra_app", [app], (it) => `app ${it.name}`),
    ...all("astra_schedule", schedules, () => `a schedule of ${app.name}`),
    ...all("astra_replication", mirrors, () => `the replication of ${app.name}`),
  ];
}

/** A live object's values, in the form that state has. */
export const valuesOf = (type: string, item: Item, inventory: Inventory): Fields => ({
  ...typeNamed(type)?.catalog.toState(item),
  id: item.id,
  account_id: inventory.accountId,
});

/** Each completes a sentence that starts with the object's name. */
export const problemsOf = (type: string, values: Fields, inventory?: Inventory): string[] =>
  [typeNamed(type)?.catalog.problemOf?.(values, inventory)].flat().filter((it) => it !== undefined);
