// Astra erases an app's snapshots and backups along with it. That needs delete_backups, and a plan that said so.
import { Refusal } from "../../plugin/diagnostics";
import type { Fields } from "../../plugin/values";
import { listUnder } from "../api/apps";
import type { Source } from "../api/collection";
import { APPS, BACKUPS, SCHEDULES, SNAPSHOTS } from "../api/wire/apps";
import { isMadeByTerraform } from "../api/wire/labels";
import { count, listSome } from "../inputs/wording";
import type { PlanContext, Session } from "../store/session";
import { moveAdvice } from "./addresses";

export interface AppName {
  readonly id: string;
  readonly name: string;
}

interface AppNote extends Fields {
  /** The id of the app whose copies the plan said it would erase. */
  mayErase?: string;
  /** For the second half of a replacement. */
  app?: AppName;
}

const WAYS_OUT = [
  "Set delete_backups = true (deleteBackups in TypeScript) to accept that. To remove the app, apply that first.",
  'To keep them, keep its cluster and selection, or drop it from state with a removed block. If it is tainted, run "terraform untaint".',
  moveAdvice("astra_app"),
].join("\n");

/** Such as "2 snapshots and 1 backup". Failed and pending ones count too. */
async function copiesOf({ api }: Session, source: Source, id: string): Promise<string | undefined> {
  const [snapshots = [], backups = []] = await Promise.all(
    [SNAPSHOTS, BACKUPS].map((kind) => listUnder(api, source, kind, id)),
  );
  return snapshots.length + backups.length > 0
    ? `${count(snapshots.length, "snapshot")} and ${count(backups.length, "backup")}`
    : undefined;
}

const refusal = (name: string, copies: string, advice: string): Refusal =>
  new Refusal(
    `Deleting the app ${name} would erase its backups`,
    `Astra would erase ${copies} along with it.\n\n${advice}`,
  );

/** `condition` is for a plan that cannot tell whether it deletes the app. */
export async function announceErasure(
  app: AppName,
  allowed: boolean,
  context: PlanContext,
  condition = "",
): Promise<void> {
  const { session, warn } = context;
  if (allowed) (context.note as AppNote).mayErase = app.id;
  if (session.hasWritten) return;
  const copies = session.connected
    ? await copiesOf(session, "snapshot", app.id)
    : allowed && "any snapshots and backups";
  if (!copies) return;
  if (!allowed) throw refusal(app.name, copies, WAYS_OUT);
  warn(
    `The backups of the app ${app.name} will be erased${condition}`,
    `delete_backups is set, so Astra erases ${copies} along with it, and any that it takes until then.`,
  );
}

export async function announceSchedules(
  { id, name }: AppName,
  { session, warn }: PlanContext,
): Promise<void> {
  if (!session.connected || session.hasWritten) return;
  const byHand = (await listUnder(session.api, "snapshot", SCHEDULES, id)).filter(
    (it) => !isMadeByTerraform(it),
  );
  if (byHand.length > 0)
    warn(
      `The schedules of the app ${name} go with it`,
      `Terraform did not make these:${listSome(byHand.map((it) => it.name).sort())}`,
    );
}

/** Terraform tells a provider of -replace only in a second call, whose warnings it drops. So the flag always warns. */
export async function planKeptApp(app: AppName, allowed: boolean, context: PlanContext): Promise<void> {
  (context.note as AppNote).app = app;
  if (allowed) await announceErasure(app, true, context, " if it is destroyed or replaced");
}

export async function planSecondHalf(context: PlanContext): Promise<void> {
  const { app, mayErase } = context.note as AppNote;
  if (app && !mayErase) await announceErasure(app, false, context);
}

/** For a tainted app, which Terraform plans as if it were new. Tells whether there is such an app. */
export async function planOverNamesake(
  name: string,
  clusterId: string,
  allowed: boolean,
  context: PlanContext,
): Promise<boolean> {
  if (!context.session.connected) return false;
  const apps = await context.session.api.of(APPS).snapshot.list({ field: "name", value: name });
  const app = apps.find(({ clusterID }) => [clusterId, ""].includes(clusterID));
  if (!app) return false;
  await announceErasure(app, allowed, context, " if this replaces it").catch((error: unknown) => {
    if (error instanceof Refusal) error.message += `\nIf no stack holds it, import it by its id, ${app.id}.`;
    throw error;
  });
  return true;
}

/** A deposed app has no note. Its plan was refused unless the flag was set. */
export async function requireErasable(
  { id, name }: AppName,
  flagInState: boolean,
  { session, note, deposed }: { session: Session; note: Readonly<AppNote>; deposed: boolean },
): Promise<void> {
  if (deposed ? flagInState : note.mayErase === id) return;
  const copies = (await session.api.of(APPS).get(id)) && (await copiesOf(session, "fresh", id));
  if (!copies) return;
  const advice = deposed
    ? "It was left by create_before_destroy, without delete_backups. Delete them or the app in Astra, and apply again."
    : `The plan did not announce that, so the app was left as it is. Run plan again.\n${WAYS_OUT}`;
  throw refusal(name, copies, advice);
}
