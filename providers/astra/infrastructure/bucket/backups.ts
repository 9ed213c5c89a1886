// A backup can be restored only from the bucket that holds it, and Astra keeps a bucket that holds any.
import { Refusal } from "../../../plugin/diagnostics";
import { backupsIn, usersOf } from "../../api/uses";
import type { App } from "../../api/wire/apps";
import { BUCKETS } from "../../api/wire/buckets";
import { DELETE_BACKUPS_LABEL, isMadeByTerraform, labelOf } from "../../api/wire/labels";
import { listNames } from "../../core/guards/cascade";
import { planUse } from "../../core/guards/in-use";
import type { Named } from "../../core/note";
import type { Context, Session } from "../../core/session";
import { count, listSome } from "../../text/wording";

const describe = (held: readonly { app: App; amount: number }[]): string =>
  listSome(held.map(({ app, amount }) => `${count(amount, "backup")} of the app ${app.name}`).sort());

/**
 * Whether the app's labels show that no plan can erase its backups: it lacks `delete_backups`, or no stack made it. A missing
 * label means something only on a server that keeps labels. Release 0.1.0 wrote none for the flag.
 */
function keepsItsBackups(app: App, keepsLabels: boolean): boolean {
  const flag = labelOf(app, DELETE_BACKUPS_LABEL);
  return flag ? flag === "false" : keepsLabels && !isMadeByTerraform(app);
}

export async function planBucketRemoval({ id, name }: Named, { session }: Context): Promise<void> {
  const held = session.connected ? await backupsIn(session.api, "cached", id) : [];
  if (held.length === 0) return;
  const refuse = (): Refusal =>
    new Refusal(
      `The bucket ${name} holds backups`,
      `This plan deletes the bucket from Astra, which Astra refuses while it holds these:${describe(held)}\n\nKeep the bucket as it is until those backups are deleted. To stop managing it instead, run "terraform state rm ADDRESS" and then remove its code.`,
    );
  const bucket = await session.api.of(BUCKETS).cached.get(id);
  if (held.some(({ app }) => keepsItsBackups(app, bucket !== null && isMadeByTerraform(bucket))))
    throw refuse();
  for (const { app } of held) planUse(session, app.id, { refuse });
}

/** Astra takes a bucket only once, so the old one must go before the new one comes, and before anything can point at the new one. */
export async function requireUnusedForReplacement({ id, name }: Named, session: Session): Promise<void> {
  const users = session.connected ? await usersOf(session.api, { kind: BUCKETS, id, name }) : [];
  if (users.length === 0) return;
  throw new Refusal(
    `The bucket ${name} cannot be replaced while it is in use`,
    `Another provider_type replaces the bucket. Astra cannot add the same bucket twice, and keeps the old one while these use it:${listNames(users)}\n\nUndo the change. Or first point these at another bucket, apply that, and wait until the backups have expired.`,
    ["provider_type"],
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
