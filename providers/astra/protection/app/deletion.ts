// Astra erases an app's snapshots and backups along with it. That needs delete_backups, and a plan that said so.
import { Refusal } from "../../../plugin/diagnostics";
import type { Deadline } from "../../../plugin/timeouts";
import { listUnder } from "../../api/apps";
import type { Source } from "../../api/collection";
import { noneIfUnavailable } from "../../api/errors";
import { poll } from "../../api/wait";
import { APPS, BACKUPS, MIRRORS, SCHEDULES, SNAPSHOTS, type App } from "../../api/wire/apps";
import { EXECUTION_HOOKS } from "../../api/wire/hooks";
import { hasParkedLabel, isMadeByTerraform, type Labelled } from "../../api/wire/labels";
import {
  announceCascade,
  nameInPlan,
  requireOnlyNamed,
  unannouncedAdvice,
  wasNamed,
  type Cascade,
  type Deleting,
  type PlannedDeletion,
  type Named,
} from "../../core/guards/cascade";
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

/**
 * A plan puts this among the ids that it names, to record that it announced the erasure of the app's snapshots and
 * backups.
 */
const erasureOf = (appId: string): string => `backups of ${appId}`;

/** Such as "2 snapshots and 1 backup". Failed and pending ones count too. */
async function copiesOf({ api }: Session, source: Source, id: string): Promise<string | undefined> {
  const [snapshots = [], backups = []] = await Promise.all(
    [SNAPSHOTS, BACKUPS].map((kind) => listUnder(api, source, kind, id)),
  );
  return snapshots.length + backups.length > 0
    ? `${count(snapshots.length, "snapshot")} and ${count(backups.length, "backup")}`
    : undefined;
}

/** What makes this plan delete the app, and how to keep it. */
function explain({ reason, causes }: PlannedDeletion): [cause: string, keep: string] {
  if (reason === "taint")
    return ["The app is tainted, so this plan replaces it", 'run "terraform untaint" on it'];
  if (reason === "-replace") return ["-replace deletes the app", "leave out -replace"];
  if (reason === "removal")
    return [
      "This plan destroys the app",
      'keep the app. If it has a new address, write movedFrom or a moved block. To stop managing it, run "terraform state rm ADDRESS" and then remove its code',
    ];
  return [
    `Astra cannot change an app's ${causes.join(" or ")}, so this plan replaces the app`,
    "undo that change, and declare a second app with the new values and another name",
  ];
}

async function announceErasure({ id, name }: Named, context: PlanContext): Promise<void> {
  const { session, warn } = context;
  nameInPlan(context, [erasureOf(id)]);
  const copies = session.connected ? await copiesOf(session, "cached", id) : "any snapshots and backups";
  if (!copies) return;
  warn(
    `The backups of the app ${name} will be erased`,
    `delete_backups is set, so Astra erases ${copies} along with it, and any that it takes until then.`,
  );
}

/** Refuses what Astra would refuse, as far as its data shows that beforehand. */
async function requireAstraWouldDelete({ api }: Session, source: Source, app: App): Promise<void> {
  const summary = `Astra cannot delete the app ${app.name} now`;
  if (app.state === "unavailable")
    throw new Refusal(summary, "The app is unavailable. Restore Astra's connection to its cluster first.");
  const mirrors = await api.of(MIRRORS).from(source).list().catch(noneIfUnavailable);
  if (mirrors.some((it) => it.state !== "deleted" && [it.sourceAppID, it.destinationAppID].includes(app.id)))
    throw new Refusal(summary, "The app is replicating. Delete its replication relationship in Astra first.");
}

export async function planAppDeletion(deletion: PlannedDeletion, context: PlanContext): Promise<void> {
  const { session } = context;
  const { id, name, reason, causes, values } = deletion;
  const app = session.connected ? await session.api.of(APPS).cached.get(id) : null;
  if (app) await requireAstraWouldDelete(session, "cached", app);
  const copies = app && values.delete_backups !== true && (await copiesOf(session, "cached", id));
  if (copies) {
    const [cause, keep] = explain(deletion);
    const when = reason === "removal" ? "and apply that before you remove the app" : "along with this change";
    throw new Refusal(
      `Deleting the app ${name} would erase its backups`,
      `${cause}. Astra would erase ${copies} along with it.\n\nTo keep them, ${keep}.\nTo erase them, set delete_backups = true (deleteBackups in TypeScript) ${when}.`,
      causes.length > 0 ? causes.slice(0, 1) : undefined,
    );
  }
  if (values.delete_backups === true) await announceErasure(deletion, context);
  await announceCascade(PARTS, deletion, context);
}

/** Terraform drops the warnings of a replacement by -replace. So while delete_backups is set, every plan warns. */
export async function planKeptApp(app: Named, context: PlanContext): Promise<void> {
  const warn: PlanContext["warn"] = (summary, detail) =>
    context.warn(`${summary} if it is destroyed or replaced`, detail);
  await announceErasure(app, { ...context, warn });
  // A stack's own schedules and hooks show in its plan, and would only lengthen every warning.
  const byHand = partsWhere((it) => !isMadeByTerraform(it));
  await announceCascade(byHand, app, { ...context, warn });
}

export async function requireAsAnnounced(app: App, context: Deleting): Promise<void> {
  const { session } = context;
  await requireAstraWouldDelete(session, "fresh", app);
  const copies = !wasNamed(session, erasureOf(app.id)) && (await copiesOf(session, "fresh", app.id));
  if (copies)
    throw new Refusal(
      `Deleting the app ${app.name} would erase its backups`,
      `Astra would erase ${copies} along with it. The plan did not announce that, so the app was left as it is.\n\n${unannouncedAdvice(context, APPS.noun, app.id)}`,
    );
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
