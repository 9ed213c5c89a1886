// Replication creates a second app at its destination, which may have the same name as the first.
import type { AstraApi } from "../../api/client";
import { relationshipOf, type Relationship } from "../../api/replication";
import { APPS, type App } from "../../api/wire/apps";
import { MIRRORS } from "../../api/wire/mirrors";
import type { Inventory } from "../../core/catalog/inventory";

/** The relationship decides, because an app names its source only until a failover, and a reversal makes the original app name one. */
const isDestination = (app: App, relationship: Relationship | undefined): boolean =>
  relationship ? relationship.destinationAppID === app.id : app.replicationSourceAppID !== "";

/** The ids of the apps that replication created. */
export function destinationsIn(inventory: Inventory): Set<string> {
  // The catalog lists mirrors as relationships.
  const relationships = inventory.all(MIRRORS) as readonly Relationship[];
  const byApp = new Map(
    relationships.flatMap((it) => [[it.sourceAppID, it] as const, [it.destinationAppID, it] as const]),
  );
  return new Set(inventory.all(APPS).flatMap((app) => (isDestination(app, byApp.get(app.id)) ? app.id : [])));
}

/** Of several apps with one name, keeps those that replication did not create. So a name means the same app before and after a failover. */
export async function preferOriginals(api: AstraApi, namesakes: App[]): Promise<App[]> {
  const relationships = await Promise.all(namesakes.map(({ id }) => relationshipOf(api, "cached", id)));
  // A relationship that is failed over may not name its destination, which then looks like any other app.
  const withHiddenDestination = namesakes.filter((_, index) => relationships[index]?.destinationAppID === "");
  const originals = namesakes.filter((app, index) => !isDestination(app, relationships[index]));
  return [withHiddenDestination, originals].find(({ length }) => length > 0) ?? namesakes;
}
