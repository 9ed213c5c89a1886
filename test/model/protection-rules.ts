// What must hold of an account's apps, whatever happens. Each rule returns its violations in words.
import type { Astra } from "../support/astra";
import { addressOf } from "./design";
import { isForced } from "./rules";
import type { Part, Run } from "./run";

/** The id of each backup's app. */
export const backups = (astra: Astra): string[] => astra.all("appBackup").map(({ appID }) => appID);

const exists = (astra: Astra, kind: string, id: string) => astra.all(kind, { id }).length > 0;

/** Backups go only with an app that had the flag, and after a plan that counted them. */
export function erasures(astra: Astra, { design, state, plan, plannedBackups, backupsBefore }: Run) {
  const left = backups(astra);
  return [...new Set(backupsBefore)]
    .filter((id) => !left.includes(id))
    .flatMap((id) => {
      const amount = plannedBackups.filter((it) => it === id).length;
      const flagged =
        design.app?.deleteBackups ||
        state.some(({ attributes }) => attributes.id === id && attributes.delete_backups);
      if (!flagged) return "backups were erased without delete_backups";
      const counted = new RegExp(`will be erased.*?erases 0 snapshots and ${amount} backups? `).test(plan);
      return counted || amount === 0 ? [] : "backups were erased, and the plan did not count them";
    });
}

export const unnamedParts = (astra: Astra, { partsBefore, plan }: Run) =>
  partsBefore
    .filter(({ kind, id, name, isOutside }) => isOutside && !exists(astra, kind, id) && !plan.includes(name))
    .map(({ kind, name }) => `the ${kind} ${name} was deleted, and the plan did not name it`);

/** What state held at the address that the design still has for the thing. */
function keptAt(thing: string, { design, state }: Run) {
  const held = design.app ? state.filter(({ address }) => address === addressOf(design, thing)) : [];
  return held.length === 1 ? held[0]!.attributes : undefined;
}

/** An app whose values stay the same stays too, even if the plan did not know its cluster. */
export function needlessReplacement(astra: Astra, run: Run, appsBefore: string[]) {
  const held = keptAt("shop", run);
  const stays =
    appsBefore.includes(held?.id) &&
    held.namespaces[0].name === run.design.app?.namespace &&
    !isForced("shop", run);
  return stays && !exists(astra, "app", held.id) ? ["the app was replaced by one just like it"] : [];
}

/** An app that still exists runs the schedule and the hook that both configurations give it. */
export function lostProtection(astra: Astra, run: Run, now: Part[]) {
  return ["daily", "freeze"].flatMap((thing) => {
    const part = run.partsBefore.find(({ id }) => id === keptAt(thing, run)?.id);
    if (!part || !keptAt("shop", run) || !exists(astra, "app", part.appId)) return [];
    const runsOn = now.some(
      ({ kind, appId, isOutside }) => kind === part.kind && appId === part.appId && !isOutside,
    );
    return runsOn ? [] : `the app has lost its ${part.kind}`;
  });
}

export const deadBuckets = (astra: Astra) =>
  [...astra.all("schedule"), ...astra.all("appBackup")]
    .filter(({ bucketID }) => bucketID && !exists(astra, "bucket", bucketID))
    .map(() => "a schedule or backup names a bucket that is gone");
