// The checks around deleting an app. Astra erases its snapshots, backups, schedules and hooks along with it.
import { Refusal } from "../../../plugin/diagnostics";
import type { Deadline } from "../../../plugin/timeouts";
import { listUnder } from "../../api/apps";
import type { Source } from "../../api/collection";
import { noneIfUnavailable } from "../../api/errors";
import { relationshipOf, switchOf, transferSchedulesOf } from "../../api/replication";
import { poll } from "../../api/wait";
import { APPS, BACKUPS, SCHEDULES, SNAPSHOTS, type App } from "../../api/wire/apps";
import { EXECUTION_HOOKS } from "../../api/wire/hooks";
import {
  DELETE_DESTINATION_DATA_LABEL,
  hasParkedLabel,
  isMadeByTerraform,
  labelOf,
  type Labelled,
} from "../../api/wire/labels";
import {
  announceCascade,
  requireOnlyNamed,
  type Cascade,
  type Deleting,
  type PlannedDeletion,
  type Named,
  isDeletedByPlan,
} from "../../core/guards/cascade";
import {
  type Erasure,
  planErasure,
  announceErasure,
  inCaseOfDeletion,
  requireErasureAnnounced,
} from "../../core/guards/erasure";
import type { PlanContext, Session } from "../../core/session";
import { noteSettled } from "../../core/store/parking";
import { count } from "../../text/wording";

async function partsOf({ api }: Session, source: Source, appId: string): Promise<(Named & Labelled)[]> {
  const schedules = await listUnder(api, source, SCHEDULES, appId);
  const ownHooks = api.of(EXECUTION_HOOKS).from(source).list({ field: "appID", value: appId });
  // If hooks are switched off, the app has none: Astra lets them be switched off only once all are deleted.
  const hooks = await ownHooks.catch(noneIfUnavailable);
  return [
    ...schedules.map((it) => ({ ...it, name: `${SCHEDULES.noun} ${it.name}` })),
    ...hooks.map((it) => ({ ...it, name: `${EXECUTION_HOOKS.noun} ${it.name}` })),
  ];
}

const partsWhere = (counts: (part: Labelled) => boolean): Cascade => ({
  noun: APPS.noun,
  contents: "schedules and hooks",
  list: async (...args) => (await partsOf(...args)).filter(counts),
});

/**
 * The schedules and hooks that a plan must name. Parked ones are left out, since Terraform has destroyed them already.
 */
const PARTS = partsWhere((it) => !hasParkedLabel(it));

/** Such as "2 snapshots and 1 backup". Failed and pending ones count too. */
async function copiesOf({ api }: Session, source: Source, id: string): Promise<string | undefined> {
  const [snapshots = [], backups = []] = await Promise.all(
    [SNAPSHOTS, BACKUPS].map((kind) => listUnder(api, source, kind, id)),
  );
  return snapshots.length + backups.length > 0
    ? `${count(snapshots.length, "snapshot")} and ${count(backups.length, "backup")}`
    : undefined;
}

const BACKUP_ERASURE: Erasure = {
  noun: APPS.noun,
  contents: "backups",
  flag: "delete_backups",
  prop: "deleteBackups",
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
async function planEndOfReplication({ id, name }: App, { session, warn }: PlanContext): Promise<void> {
  const { api } = session;
  const relationship = await relationshipOf(api, "cached", id);
  if (!relationship) return;
  const switched = switchOf(relationship);
  if (switched)
    throw cannotDelete(
      name,
      `Its replication is ${switched}. Keep the app as it is until that is over. If it is meant to last, end the replication. ${END_REPLICATION_FIRST}`,
    );
  if (isDeletedByPlan(session, relationship.id)) return;
  const hasFlag = (schedule: Labelled): boolean =>
    labelOf(schedule, DELETE_DESTINATION_DATA_LABEL) === "true";
  const mayGo =
    relationship.sourceAppID === id &&
    (isMadeByTerraform(relationship) || (await transferSchedulesOf(api, "cached", id)).some(hasFlag));
  if (!mayGo) throw cannotDelete(name, `The app is replicating. ${END_REPLICATION_FIRST}`);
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
  if (app ?? !session.connected) await planErasure(BACKUP_ERASURE, deletion, context);
  await announceCascade(PARTS, deletion, context);
}

/** For an app that stays, while `delete_backups` is set. */
export async function planKeptApp(app: Named, context: PlanContext): Promise<void> {
  await announceErasure(BACKUP_ERASURE, app, inCaseOfDeletion(context));
  // A stack's own schedules and hooks show in its plan, and would only lengthen every warning.
  const byHand = partsWhere((it) => !isMadeByTerraform(it));
  await announceCascade(byHand, app, inCaseOfDeletion(context));
}

export async function requireAsAnnounced(app: App, context: Deleting): Promise<void> {
  requireAvailable(app);
  if (await relationshipOf(context.session.api, "fresh", app.id))
    throw cannotDelete(app.name, `The app is replicating. ${END_REPLICATION_FIRST}`);
  await requireErasureAnnounced(BACKUP_ERASURE, app, context);
  await requireOnlyNamed(PARTS, app, context);
}

/** Deletes the app, and waits until it is gone. */
export async function deleteApp({ id, name }: Named, session: Session, deadline: Deadline): Promise<void> {
  const { api } = session;
  const parked = (await partsOf(session, "fresh", id)).filter(hasParkedLabel).map((it) => it.id);
  await api.of(APPS).delete(id, name);
  noteSettled(session, [id, ...parked]);
  await poll(`Astra to delete the app ${name}`, deadline, api.stop, async () => {
    const item = await api.of(APPS).get(id, name);
    return item ? { waitingOn: item.state } : { done: undefined };
  });
  // Astra may leave an app's hooks behind.
  const left = await api.of(EXECUTION_HOOKS).list({ field: "appID", value: id }).catch(noneIfUnavailable);
  for (const hook of left.filter(hasParkedLabel)) await api.of(EXECUTION_HOOKS).delete(hook.id, hook.name);
}
