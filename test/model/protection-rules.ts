// What must hold of an account's apps, whatever happens. Each rule returns its violations in words.
import type { Astra } from "../support/astra";
import { addressOf, clusterName, type Design } from "./design";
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

export const clusterIdOf = (astra: Astra, { app }: Design) =>
  app && astra.one("cluster", { name: clusterName(app.cluster) }).id;

const KINDS: Record<string, string> = {
  astra_app: "app",
  astra_managed_cluster: "managedCluster",
  astra_replication: "appMirror",
};

/** The ids that exist, of the types that only their own resource may delete. */
export const guardedIds = (astra: Astra): string[] =>
  Object.values(KINDS).flatMap((kind) => astra.all(kind).map(({ id }) => id));

/** An update never deletes, so Terraform shows each deletion, and prevent_destroy sees it. */
export function hiddenDeletions(astra: Astra, { design, state, plan }: Run, idsBefore: string[]) {
  const left = guardedIds(astra);
  return state.flatMap(({ address, deposed, attributes: { id } }) => {
    const type = address.split(".")[0]!;
    if (!KINDS[type] || !idsBefore.includes(id) || left.includes(id)) return [];
    if (design.app?.preventDestroy && address === addressOf(design, "shop") && !deposed)
      return `${address} was deleted in spite of prevent_destroy`;
    const shown = [
      ...plan.matchAll(
        /# (\w+)\.\S+ (\(deposed object \w+\) )?(is tainted, so )?(must|will) be (replaced|destroyed)/g,
      ),
    ];
    return shown.some((it) => it[1] === type) ? [] : `${address} was deleted, and the plan did not show that`;
  });
}

/** An app whose values stay the same stays too, even if the plan did not know its cluster. */
export function needlessReplacement(astra: Astra, run: Run, appsBefore: string[]) {
  const held = keptAt("shop", run);
  const stays =
    appsBefore.includes(held?.id) &&
    held.namespaces[0].name === run.design.app?.namespace &&
    held.cluster_id === clusterIdOf(astra, run.design) &&
    !isForced(run.design.app!.cluster, run) &&
    !isForced("shop", run);
  return stays && !exists(astra, "app", held.id) ? ["the app was replaced by one just like it"] : [];
}

/** An app that still exists runs the schedule and the hook that both configurations give it, or an error says that it does not. */
export function lostProtection(astra: Astra, run: Run, now: Part[]) {
  return ["daily", "freeze"].flatMap((thing) => {
    const part = run.partsBefore.find(({ id }) => id === keptAt(thing, run)?.id);
    if (!part || !keptAt("shop", run) || !exists(astra, "app", part.appId)) return [];
    const runsOn = now.some(
      ({ kind, appId, isOutside }) => kind === part.kind && appId === part.appId && !isOutside,
    );
    const isLoud =
      run.failure !== undefined && (isForced(thing, run) || run.failure.includes("no schedules"));
    return runsOn || isLoud ? [] : `the app has lost its ${part.kind}`;
  });
}

export const deadBuckets = (astra: Astra) =>
  [...astra.all("schedule"), ...astra.all("appBackup")]
    .filter(({ bucketID }) => bucketID && !exists(astra, "bucket", bucketID))
    .map(() => "a schedule or backup names a bucket that is gone");
