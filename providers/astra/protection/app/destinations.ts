// Replication creates a second app at its destination, which may have the same name as the first.
import type { AstraApi } from "../../api/client";
import { relationshipOf } from "../../api/replication";
import { APPS, type App } from "../../api/wire/apps";
import { MIRRORS, type Mirror } from "../../api/wire/mirrors";
import type { Inventory } from "../../core/catalog/inventory";
import { findForImport } from "../../core/store/find";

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

/** The app that an import or a command names. `narrow` says what to do about several. */
export const findApp = (api: AstraApi, key: string, narrow?: string): Promise<App> =>
  findForImport(api.of(APPS), { field: "name" }, key, {
    prefer: (namesakes) => preferOriginals(api, namesakes),
    narrow,
  });
