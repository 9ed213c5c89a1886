// Replication creates a second app at its destination, which may have the same name as the first.
import type { AstraApi } from "../../api/client";
import { noneIfUnavailable } from "../../api/errors";
import { relationshipOf } from "../../api/replication";
import { APPS, type App } from "../../api/wire/apps";
import { MIRRORS, type Mirror } from "../../api/wire/mirrors";
import { CLUSTERS } from "../../api/wire/topology";
import type { Inventory } from "../../core/catalog/inventory";
import { exactlyOne } from "../../core/store/find";
import { isUuid } from "../../inputs/checks";
import { quote } from "../../inputs/input-error";

/** The relationship decides, because an app names its source only until a failover, and a reversal makes the original app name one. */
const isDestination = (app: App, relationship?: Mirror): boolean =>
  relationship ? relationship.destinationAppID === app.id : app.replicationSourceAppID !== "";

/** Whether replication created this app. The catalog lists mirrors in their original direction. */
export function isDestinationIn(inventory: Inventory, appId: string): boolean {
  const app = inventory.get(APPS, appId);
  const [relationship] = (["sourceAppID", "destinationAppID"] as const).flatMap((it) =>
    inventory.where(MIRRORS, it, appId),
  );
  return app !== undefined && isDestination(app, relationship);
}

/** Of several apps with one name, keeps those that replication did not create. So a name means the same app before and after a failover. */
export async function preferOriginals(api: AstraApi, namesakes: App[]): Promise<App[]> {
  const relationships = await Promise.all(namesakes.map(({ id }) => relationshipOf(api, "cached", id)));
  // A relationship that is failed over may not name its destination, which then looks like any other app.
  const withHiddenDestination = namesakes.filter((_, index) => relationships[index]?.destinationAppID === "");
  const originals = namesakes.filter((app, index) => !isDestination(app, relationships[index]));
  return [withHiddenDestination, originals].find(({ length }) => length > 0) ?? namesakes;
}

/** The app that an import or a command names: by its id, its name or `CLUSTER/APP`. `narrow` says what to do about several. */
export async function findApp(api: AstraApi, key: string, narrow?: string): Promise<App> {
  const apps = api.of(APPS);
  const byId = isUuid(key) && (await apps.cached.get(key.toLowerCase()));
  if (byId) return byId;
  // An app's name has no slash, while a cluster's may.
  const name = key.slice(key.lastIndexOf("/") + 1);
  const namesakes = await apps.cached.list({ field: "name", value: name });
  const [only, another] = namesakes;
  if (only && !another && name === key) return only;
  const clusters = await api.of(CLUSTERS).cached.list().catch(noneIfUnavailable);
  const describe = (app: App): string =>
    [clusters.find(({ id }) => id === app.clusterID)?.name, app.name].filter(Boolean).join("/");
  return exactlyOne(
    namesakes.filter((it) => name === key || describe(it) === key),
    {
      noun: APPS.noun,
      wanted: quote(key),
      describe,
      candidates: () => apps.cached.list(),
      byName: { name: key, of: name === key ? (it) => it.name : describe },
      prefer: (matches) => preferOriginals(api, matches),
      narrow,
    },
  );
}
