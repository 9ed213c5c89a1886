// The checks around deleting a relationship. Unless it is failed over, Astra erases the volumes that it copies to.
import { Refusal } from "../../../plugin/diagnostics";
import { differingNames } from "../../../plugin/equality";
import type { Fields } from "../../../plugin/values";
import type { AstraApi } from "../../api/client";
import type { Source } from "../../api/collection";
import { orient, stillExists, switchOf, transferSchedulesOf, type Relationship } from "../../api/replication";
import { isMadeByTerraform } from "../../api/wire/labels";
import { MIRRORS } from "../../api/wire/mirrors";
import { CLUSTERS } from "../../api/wire/topology";
import { nameInPlan, wasNamed, type Deleting, type PlannedDeletion } from "../../core/guards/cascade";
import {
  explainDeletion,
  planErasure,
  requireErasureAnnounced,
  type Erasure,
} from "../../core/guards/erasure";
import type { PlanContext, Session } from "../../core/session";
import { settingsOf } from "./mapping";
import { schema } from "./schema";

/** `appId` is the original source, if the caller knows it. */
export async function liveRelationship(
  api: AstraApi,
  source: Source,
  id: string,
  appId?: string,
): Promise<Relationship | undefined> {
  const mirror = await api.of(MIRRORS).from(source).get(id);
  return mirror && stillExists(mirror) ? orient(api, mirror, appId) : undefined;
}

async function volumesOf({ api }: Session, source: Source, id: string): Promise<string | undefined> {
  const live = await liveRelationship(api, source, id);
  if (!live || ["failedover", "deleting"].includes(live.state)) return undefined;
  const cluster = live.destinationClusterID && (await api.of(CLUSTERS).cached.get(live.destinationClusterID));
  return `the app's volumes on ${cluster ? `the cluster ${cluster.name}` : "the destination cluster"}`;
}

export const VOLUME_ERASURE: Erasure = {
  noun: MIRRORS.noun,
  contents: "destination volumes",
  flag: "delete_destination_data",
  prop: "deleteDestinationData",
  insteadOfEdit: "undo that change",
  find: volumesOf,
};

/** A plan puts this among the ids that it names, to record that it knew of the failover when it removed the relationship. */
const endOfFailover = (id: string): string => `failover of ${id}`;

const leftAlone = (name: string, switched: string, detail: string): Refusal =>
  new Refusal(`The replication of ${name} is ${switched}`, detail);

/**
 * True for a relationship that a failed create left behind, and that has the wanted values. The transfer schedule is
 * created last, so its absence is the sign. The next create finishes such a relationship, and keeps what it has copied.
 */
export async function isUnfinished(
  api: AstraApi,
  source: Source,
  live: Relationship,
  wanted: Fields,
): Promise<boolean> {
  if (!isMadeByTerraform(live) || switchOf(live) || live.state === "deleting") return false;
  const actual = settingsOf(live);
  const storageClass = typeof wanted.storage_class === "string" ? wanted.storage_class : actual.storage_class;
  const differing = differingNames(schema, actual, { ...wanted, storage_class: storageClass });
  if (differing.some((name) => name in actual)) return false;
  return (await transferSchedulesOf(api, source, live.sourceAppID)).length === 0;
}

export async function planReplicationDeletion(
  deletion: PlannedDeletion,
  live: Relationship | undefined,
  context: PlanContext,
): Promise<void> {
  const { id, name, reason } = deletion;
  const switched = live && switchOf(live);
  if (!switched) return planErasure(VOLUME_ERASURE, deletion, context);
  if (reason === "removal" && live.state === "failedover") {
    nameInPlan(context, [endOfFailover(id)]);
    return context.warn(
      `The replication of ${name} ends while it is failed over`,
      "Both apps and their volumes stay. Astra can then no longer resync them, or fail back.",
    );
  }
  const [cause, keep] = explainDeletion(VOLUME_ERASURE, deletion);
  const risk = live.isReversed
    ? "Deleting it now could erase the volumes of the original app"
    : "The app at the destination may be serving";
  throw leftAlone(
    name,
    switched,
    `${cause}. ${risk}, so the provider leaves the relationship alone.\n\nTo go on, ${keep}. Make the change once the relationship is established in its original direction.`,
  );
}

/** Call this during apply, with fresh data. `isPermitted` stands in for the plan where Terraform has dropped its note. */
export async function requireDeletable(
  live: Relationship,
  name: string,
  context: Deleting,
  isPermitted: boolean,
): Promise<void> {
  const switched = switchOf(live);
  if (switched && !(live.state === "failedover" && wasNamed(context.session, endOfFailover(live.id))))
    throw leftAlone(
      name,
      switched,
      "The plan did not know that, so the relationship was left as it is. Run plan again.",
    );
  if (!isPermitted) await requireErasureAnnounced(VOLUME_ERASURE, { id: live.id, name }, context);
}
