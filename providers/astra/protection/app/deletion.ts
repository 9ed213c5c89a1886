// The checks around deleting an app. Astra erases its snapshots, backups, schedules and hooks along with it.
import { Refusal } from "../../../plugin/diagnostics";
import type { Source } from "../../api/collection";
import { relationshipOf, switchOf, transferSchedulesOf } from "../../api/replication";
import { APPS, BACKUPS, SNAPSHOTS, type App } from "../../api/wire/apps";
import {
  DELETE_DESTINATION_DATA_LABEL,
  isMadeByTerraform,
  labelOf,
  type Labelled,
} from "../../api/wire/labels";
import {
  announceCascades,
  isDeletedByPlan,
  requireOnlyNamed,
  type PlannedDeletion,
} from "../../core/guards/cascade";
import {
  announceErasure,
  inCaseOfDeletion,
  planErasure,
  requireErasureAnnounced,
  type Erasure,
} from "../../core/guards/erasure";
import type { Named, SharedNote } from "../../core/note";
import type { Deleting, PlanContext, Session } from "../../core/session";
import { awaitGone } from "../../core/store/settle";
import { count } from "../../text/wording";
import { appDeclaration } from "./catalog";
import { noteReplacing } from "./gap";
import { requireCreatable, type NewApp } from "./successor";

export interface AppNote extends SharedNote {
  /** In a replacement: the app to be created. */
  successor?: NewApp;
  /** The replication relationship that the plan saw, and that Terraform may delete first. */
  relationshipId?: string;
}

const WITH_PARTS = { noun: APPS.noun, cascades: appDeclaration.cascades };

/** Astra keeps a snapshot with such a name for the latest transfer of a replication. It is not a copy that anyone asked for. */
const TRANSFER_SNAPSHOT = /^replication-schedule-/;

/** Such as "2 snapshots and 1 backup". Failed and pending ones count too. */
export async function copiesOf({ api }: Session, source: Source, id: string): Promise<string | undefined> {
  const [all = [], backups = []] = await Promise.all(
    [SNAPSHOTS, BACKUPS].map((kind) => api.of(kind, id).from(source).list()),
  );
  const snapshots = all.length - Number(all.some(({ name }) => TRANSFER_SNAPSHOT.test(name)));
  return snapshots + backups.length > 0
    ? `${count(snapshots, "snapshot")} and ${count(backups.length, "backup")}`
    : undefined;
}

const BACKUP_ERASURE: Erasure = {
  noun: APPS.noun,
  contents: "backups",
  flag: "delete_backups",
  insteadOfEdit: "undo that change, and declare a second app with the new values and another name",
  find: copiesOf,
};

const cannotDelete = (name: string, detail: string): Refusal =>
  new Refusal(`Astra cannot delete the app ${name} now`, detail);

const END_REPLICATION_FIRST =
  "First remove its astra_replication and apply that. If no stack manages the replication relationship, delete it in Astra.";

function requireAvailable({ name, state }: App): void {
  if (state === "unavailable")
    throw cannotDelete(name, "The app is unavailable. Restore Astra's connection to its cluster first.");
}

/** Astra keeps an app that has a replication relationship. This refuses, unless the same plan may delete the relationship. */
async function planEndOfReplication(app: App, { session, warn, note }: PlanContext<AppNote>): Promise<void> {
  const { id, name } = app;
  const { api } = session;
  const relationship = await relationshipOf(api, "cached", id);
  if (!relationship) return;
  const switched = switchOf(relationship);
  if (switched)
    throw cannotDelete(
      name,
      `Its replication is ${switched}. Keep the app as it is until that is over. If it is meant to last, end the replication. ${END_REPLICATION_FIRST}`,
    );
  note.relationshipId = relationship.id;
  if (isDeletedByPlan(session, relationship.id)) return;
  const hasFlag = (schedule: Labelled): boolean =>
    labelOf(schedule, DELETE_DESTINATION_DATA_LABEL) === "true";
  // A missing label means something only on a server that keeps labels, as the app's own label shows.
  const isInNoStack =
    isMadeByTerraform(app) &&
    !isMadeByTerraform(relationship) &&
    !(await transferSchedulesOf(api, "cached", id)).some(hasFlag);
  if (relationship.sourceAppID !== id || isInNoStack)
    throw cannotDelete(name, `The app is replicating. ${END_REPLICATION_FIRST}`);
  // Terraform may plan the relationship after the app, so this cannot tell yet.
  warn(
    `The app ${name} can go only after its replication`,
    'The apply stops at the app, unless this plan also deletes its astra_replication. "cdktf-astra review" tells whether it does.',
  );
}

export async function planAppDeletion(deletion: PlannedDeletion, context: PlanContext): Promise<void> {
  const { session } = context;
  const app = session.connected ? await session.api.of(APPS).cached.get(deletion.id) : null;
  if (app) {
    requireAvailable(app);
    await planEndOfReplication(app, context);
  }
  const mayExist = app !== null || !session.connected;
  if (mayExist) await planErasure(BACKUP_ERASURE, deletion, context);
}

/** For an app that stays, while `delete_backups` is set. */
export async function planKeptApp(app: Named, context: PlanContext): Promise<void> {
  await announceErasure(BACKUP_ERASURE, app, inCaseOfDeletion(context));
  // A stack's own schedules and hooks show in its plan, and would only lengthen every warning.
  await announceCascades(WITH_PARTS, app, inCaseOfDeletion(context), (it) => !isMadeByTerraform(it));
}

/** `relationshipId` is a replication relationship that need not be gone yet. */
async function requireAsAnnounced(
  app: App,
  context: Deleting<AppNote>,
  relationshipId?: string,
): Promise<void> {
  const { session, note } = context;
  requireAvailable(app);
  const relationship = await relationshipOf(session.api, "fresh", app.id);
  const switched = relationship && switchOf(relationship);
  if (switched) throw cannotDelete(app.name, `Its replication is ${switched}. Run plan again.`);
  if (relationship && relationship.id !== relationshipId)
    throw cannotDelete(app.name, `The app is replicating. ${END_REPLICATION_FIRST}`);
  await requireErasureAnnounced(BACKUP_ERASURE, app, context);
  await requireOnlyNamed(WITH_PARTS, app, context);
  if (note.successor) await requireCreatable(session, note.successor, app.id);
}

export async function requireAppReplaceable({ id, name }: Named, context: Deleting<AppNote>): Promise<void> {
  const app = await context.session.api.of(APPS).get(id, name);
  if (!app) return;
  await requireAsAnnounced(app, context, context.note.relationshipId);
  noteReplacing(app, context.session);
}

/** Deletes the app, and waits until it is gone. `mayErase` is its `delete_backups`. */
export async function deleteApp(
  { id, name }: Named,
  mayErase: boolean,
  context: Deleting<AppNote>,
): Promise<void> {
  const { api } = context.session;
  const app = await api.of(APPS).get(id, name);
  if (!app) return;
  // Under create_before_destroy, Terraform drops the note that says what the plan announced. The flag alone decides then.
  if (!(context.deposed && mayErase)) await requireAsAnnounced(app, context);
  await api.of(APPS).delete(id, name);
  await awaitGone(
    context,
    `Astra to delete the app ${name}`,
    async () => (await api.of(APPS).get(id, name))?.state,
  );
}
