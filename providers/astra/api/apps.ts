import type { AstraApi } from "./client";
import type { Source } from "./collection";
import { APPS } from "./wire/apps";
import type { Item, Kind } from "./wire/kind";

/** An app's schedules, snapshots or backups. A reply does not say whose they are. */
export async function listUnder<T extends Item & { appID: string }>(
  api: AstraApi,
  source: Source,
  kind: Kind<T>,
  appID: string,
): Promise<T[]> {
  const collection = api.of(kind, { kind: APPS, id: appID });
  const items = await collection.from(source).list().catch(collection.noneIfParentIsGone);
  return items.map((item) => ({ ...item, appID }));
}
