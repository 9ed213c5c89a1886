// Takes one backup or snapshot now, and waits for it. The action and the command line share this.
import { randomBytes } from "node:crypto";
import type { AstraApi } from "../../api/client";
import { AstraError, RequestError } from "../../api/errors";
import { poll, type Limit, type Progress } from "../../api/wait";
import { BACKUPS, SNAPSHOTS, type App, type Copy } from "../../api/wire/apps";
import type { Kind } from "../../api/wire/kind";

export const DEFAULT_BACKUP_TIMEOUT = "1h";

export interface Order {
  readonly app: App;
  readonly snapshotOnly: boolean;
  /** Without one, Astra picks a bucket. */
  readonly bucketId?: string;
  readonly limit: Limit;
}

/** Astra's problem numbers for "another backup, or snapshot, of this app is running". */
const BUSY = [107, 148];
/** Its numbers for "a backup, or snapshot, has this name". */
const NAME_TAKEN = [143, 176];
const DEAD_ENDS = ["failed", "removed", "deleting"];

type Report = (message: string) => void;

const uniqueName = (): string =>
  `on-demand-${new Date().toISOString().slice(0, 19).replace(/\D/g, "")}-${randomBytes(3).toString("hex")}`;

/** Every try sends the same name, and Astra takes a name once. So a lost reply cannot lead to a second copy. */
function start(
  api: AstraApi,
  kind: Kind<Copy>,
  { app, bucketId, limit }: Order,
  report: Report,
): Promise<Copy> {
  const copies = api.of(kind, app.id);
  const name = uniqueName();
  let mayExist = false;
  let failures = 0;

  const madeEarlier = async (): Promise<Copy | undefined> =>
    mayExist ? (await copies.list({ field: "name", value: name }))[0] : undefined;

  async function post(): Promise<Progress<Copy>> {
    try {
      return { done: await copies.postOnce(name, { name, bucketID: bucketId }) };
    } catch (error) {
      if (!(error instanceof RequestError)) throw error;
      const { problem = 0, transient, uncertain } = error.failure;
      mayExist ||= uncertain;
      if (mayExist && NAME_TAKEN.includes(problem)) return { waitingOn: "not listed" };
      if (BUSY.includes(problem)) {
        report(`Waiting for another snapshot or backup of ${app.name} to finish`);
        return { waitingOn: "behind another snapshot or backup" };
      }
      if ((transient || uncertain) && ++failures <= api.connection.maxRetries) {
        if (transient) await api.backOff(error, failures);
        return { waitingOn: "not started" };
      }
      const made = await madeEarlier();
      if (made) return { done: made };
      throw error;
    }
  }

  return poll(`the ${kind.noun} ${name} to start`, limit, api.stop, async () => {
    const made = await madeEarlier();
    return made ? { done: made } : post();
  });
}

function requireHooksPassed({ hookState, hookStateDetails }: Copy, subject: string): void {
  if (hookState !== "failed") return;
  const advice = "The copy exists, but its data may be inconsistent. Fix the hook, and run this again.";
  throw new AstraError(`A hook failed in the ${subject}`, [...hookStateDetails, advice].join("\n"));
}

/** Resolves once the copy is completed with no failed hook, and throws otherwise. */
export async function takeCopy(api: AstraApi, order: Order, onProgress: Report): Promise<Copy> {
  const { app, snapshotOnly } = order;
  const kind = snapshotOnly ? SNAPSHOTS : BACKUPS;
  const advice = `Raise that limit and run this again, which takes a new ${kind.noun}.`;
  const limit = { ...order.limit, advice };
  let last: string | undefined;
  const report: Report = (message) => {
    if (message !== last) onProgress(message);
    last = message;
  };
  const { id, name } = await start(api, kind, { ...order, limit }, report);
  const subject = `${kind.noun} ${name} of ${app.name}`;
  report(`Started the ${subject}`);

  const copy = await poll(`the ${subject}`, limit, api.stop, async (): Promise<Progress<Copy>> => {
    const live = await api.of(kind, app.id).get(id, name);
    if (!live || DEAD_ENDS.includes(live.state)) {
      const cause = live
        ? [...new Set([...live.stateUnready, ...live.stateDetails])].join("\n")
        : "Someone deleted it.";
      throw new AstraError(
        `The ${subject} failed`,
        `${cause || `Its state is ${live?.state ?? ""}.`}\n\nFix the cause, and run this again.`,
      );
    }
    if (live.state === "completed") return { done: live };
    report(`The ${subject} is ${live.state}${live.percentDone && `, ${live.percentDone}% done`}`);
    return { waitingOn: `${live.state}, and goes on in Astra,` };
  });

  requireHooksPassed(copy, subject);
  // No source says whether a backup's hookState covers the hooks of the snapshot that it took.
  const snapshot = copy.snapshotID ? await api.of(SNAPSHOTS, app.id).get(copy.snapshotID) : null;
  if (snapshot) requireHooksPassed(snapshot, subject);
  report(`Completed the ${subject}`);
  return copy;
}
