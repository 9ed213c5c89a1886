// Astra erases an app's snapshots and backups along with it. That needs delete_backups, and a plan that said so.
import { Refusal } from "../../plugin/diagnostics";
import { listUnder } from "../api/apps";
import type { Source } from "../api/collection";
import { BACKUPS, SNAPSHOTS, type App } from "../api/wire/apps";
import { count } from "../inputs/wording";
import type { Context, Session } from "../store/session";
import { moveAdvice } from "./addresses";

export type AppName = Pick<App, "id" | "name">;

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
  { session, warn }: Context,
  condition = "",
): Promise<void> {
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

export async function requireNoCopies(
  { id, name }: AppName,
  session: Session,
  deposed: boolean,
): Promise<void> {
  const copies = await copiesOf(session, "fresh", id);
  if (!copies) return;
  const advice = deposed
    ? "It was left by create_before_destroy, without delete_backups. Delete them or the app in Astra, and apply again."
    : `The plan did not announce that, so the app was left as it is. Run plan again.\n${WAYS_OUT}`;
  throw refusal(name, copies, advice);
}
