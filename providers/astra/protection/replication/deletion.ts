// The checks around deleting a relationship. Unless it is failed over, Astra erases the volumes that it copies to.
import { Refusal } from "../../../plugin/diagnostics";
import { differingNames } from "../../../plugin/equality";
import type { Fields } from "../../../plugin/values";
import type { AstraApi } from "../../api/client";
import type { Source } from "../../api/collection";
import { orient, stillExists, switchOf, transferSchedulesOf, type Relationship } from "../../api/replication";
import { destinationOutlives, MIRRORS } from "../../api/wire/mirrors";
import { CLUSTERS } from "../../api/wire/topology";
import { unannouncedAdvice, type PlannedDeletion } from "../../core/guards/cascade";
import {
  announceErasure,
  explainDeletion,
  inCaseOfDeletion,
  planErasure,
  requireErasureAnnounced,
  type Erasure,
} from "../../core/guards/erasure";
import type { Named, SharedNote } from "../../core/note";
import type { Deleting, PlanContext, Session } from "../../core/session";
import { copiesOf } from "../app/deletion";
import { settingsOf } from "./mapping";
import { schema } from "./schema";
import type { NewReplication } from "./successor";

export interface ReplicationNote extends SharedNote {
  /** In a replacement: the relationship to be created. */
  successor?: NewReplication;
  /** The create finishes this relationship, so the deletion leaves it. */
  resumes?: true;
  /** The plan knew of the failover when it removed the relationship. */
  endsFailover?: true;
  /** The plan named snapshots or backups that the destination app gained in a failover. */
  erasesDestinationCopies?: true;
}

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

const losesDestination = (live: Relationship | undefined): live is Relationship =>
  live !== undefined && !destinationOutlives(live.state) && live.state !== "deleting";

/** Astra may delete the destination app along with the relationship, and so the copies that its schedules made in a failover. */
const destinationCopies = async (
  session: Session,
  source: Source,
  live?: Relationship,
): Promise<string | undefined> =>
  losesDestination(live) && live.destinationAppID
    ? copiesOf(session, source, live.destinationAppID)
    : undefined;

async function dataAtDestination(session: Session, source: Source, id: string): Promise<string | undefined> {
  const live = await liveRelationship(session.api, source, id);
  if (!losesDestination(live)) return undefined;
  const cluster =
    live.destinationClusterID && (await session.api.of(CLUSTERS).cached.get(live.destinationClusterID));
  const copies = await destinationCopies(session, source, live);
  return `the app's volumes on ${cluster ? `the cluster ${cluster.name}` : "the destination cluster"}${copies ? `, and ${copies} of the destination app,` : ""}`;
}

const VOLUME_ERASURE: Erasure = {
  noun: MIRRORS.noun,
  contents: "destination volumes",
  flag: "delete_destination_data",
  insteadOfEdit: "undo that change",
  find: dataAtDestination,
};

async function noteDestinationCopies(
  id: string,
  { session, note }: PlanContext<ReplicationNote>,
): Promise<void> {
  const live = session.connected ? await liveRelationship(session.api, "cached", id) : undefined;
  if (await destinationCopies(session, "cached", live)) note.erasesDestinationCopies = true;
}

/** For a relationship that stays, while `delete_destination_data` is set. */
export async function planKeptReplication(relationship: Named, context: PlanContext): Promise<void> {
  await announceErasure(VOLUME_ERASURE, relationship, inCaseOfDeletion(context));
  await noteDestinationCopies(relationship.id, context);
}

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
  if (switchOf(live) || live.state === "deleting") return false;
  const actual = settingsOf(live);
  const storageClass = typeof wanted.storage_class === "string" ? wanted.storage_class : actual.storage_class;
  const differing = differingNames(schema, actual, { ...wanted, storage_class: storageClass });
  if (differing.some((name) => name in actual)) return false;
  return (await transferSchedulesOf(api, source, live.sourceAppID)).length === 0;
}

export async function planReplicationDeletion(
  deletion: PlannedDeletion,
  live: Relationship | undefined,
  context: PlanContext<ReplicationNote>,
): Promise<void> {
  const { id, name, reason } = deletion;
  const switched = live && switchOf(live);
  if (!switched) {
    await planErasure(VOLUME_ERASURE, deletion, context);
    return noteDestinationCopies(id, context);
  }
  if (reason === "removal" && live.state === "failedover") {
    context.note.endsFailover = true;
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
  context: Deleting<ReplicationNote>,
  isPermitted: boolean,
): Promise<void> {
  const switched = switchOf(live);
  if (switched && !(live.state === "failedover" && context.note.endsFailover))
    throw leftAlone(
      name,
      switched,
      "The plan did not know that, so the relationship was left as it is. Run plan again.",
    );
  if (isPermitted) return;
  await requireErasureAnnounced(VOLUME_ERASURE, { id: live.id, name }, context);
  const copies =
    !context.note.erasesDestinationCopies && (await destinationCopies(context.session, "fresh", live));
  if (!copies) return;
  throw new Refusal(
    `Deleting the ${MIRRORS.noun} ${name} would erase its destination's backups`,
    `The destination app has ${copies}. The plan did not name those, so the relationship was left as it is.\n\n${unannouncedAdvice(context, MIRRORS.noun, live.id)}`,
  );
}
