// A backup can be restored only from the bucket that holds it, and Astra keeps a bucket that holds any.
import { Refusal } from "../../../plugin/diagnostics";
import { backupsIn } from "../../api/uses";
import type { App } from "../../api/wire/apps";
import { DELETE_BACKUPS_LABEL, labelOf, writeIdOf } from "../../api/wire/labels";
import { isDeletedByPlan, type Named } from "../../core/guards/cascade";
import type { Context } from "../../core/session";
import { count, listSome } from "../../text/wording";

const describe = (held: readonly { app: App; amount: number }[]): string =>
  listSome(held.map(({ app, amount }) => `${count(amount, "backup")} of the app ${app.name}`).sort());

/**
 * Only an app with `delete_backups` can lose its backups in this plan. Release 0.1.0 wrote no label for that flag, so
 * an app that Terraform made without the label may have it.
 */
const mayLoseBackups = (app: App): boolean =>
  (labelOf(app, DELETE_BACKUPS_LABEL) ?? String(writeIdOf(app) !== undefined)) === "true";

export async function planBucketRemoval({ id, name }: Named, { session }: Context): Promise<void> {
  const held = session.connected ? await backupsIn(session.api, "cached", id) : [];
  const staying = held.filter(({ app }) => !mayLoseBackups(app) && !isDeletedByPlan(session, app.id));
  if (staying.length === 0) return;
  throw new Refusal(
    `The bucket ${name} holds backups`,
    `This plan deletes the bucket from Astra, which Astra refuses while it holds these:${describe(staying)}\n\nKeep the bucket as it is until those backups are deleted. To stop managing it instead, run "terraform state rm ADDRESS" and then remove its code.`,
  );
}

export async function planBucketMove(
  { id, name }: Named,
  attribute: string,
  { session, warn }: Context,
): Promise<void> {
  const held = session.connected ? await backupsIn(session.api, "cached", id) : [];
  if (held.length === 0) return;
  warn(
    `The bucket ${name} holds backups, which stay behind if it moves`,
    `With another ${attribute}, Astra looks for these in the new place, and cannot restore them unless you have copied them there. To keep them usable, declare a second bucket instead.${describe(held)}`,
    [attribute],
  );
}
