import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import { AstraError, hasStatus, RequestError } from "./errors";
import { ListingCache } from "./listing-cache";
import { describeWrite, pickCreated, UnrecognisedCreateError } from "./lost-reply";
import { Reader, type Clause, type Versioned } from "./reader";
import { backOff, sendWithRetries } from "./wait";
import type { Item } from "./wire/kind";
import { WRITE_ID_LABEL, writeIdOf, type Labelled } from "./wire/labels";

export type Body = Readonly<Record<string, unknown>> & Partial<Labelled>;

export interface CreateOptions {
  /** Where to POST, if not to the collection itself. */
  readonly path?: string;
  /** Called with what `createdBy` needs as soon as the write is in doubt, and with nothing once it is known to have failed. */
  readonly onDoubt?: (write?: string) => void;
}

export type Source = "cached" | "fresh";

const MAX_CONFLICTS = 5;
/** How long a read may lag behind a write. */
const LAG_MS = 5000;
const LAG_POLL_MS = 250;

/** Reads and writes one collection. */
export class Collection<T extends Item> extends Reader<T> {
  /** Cached reads, for plans and refreshes. A check that decides on a write must read from the collection itself. */
  readonly cached: ListingCache<T> = new ListingCache(this, () => this.http.writes > 0);

  private readonly sinceFirstWrite = new ListingCache(this, () => false);

  /** When this client created each object, by id. */
  private readonly createdAt = new Map<string, number>();

  /** Cached reads that go on during an apply, and so may miss its later writes. */
  get recent(): ListingCache<T> {
    return this.http.writes > 0 ? this.sinceFirstWrite : this.cached;
  }

  /** An object that this client has only just created may not be readable yet. */
  override getVersioned(id: string, name = id): Promise<Versioned<T> | null> {
    return this.readUntil(id, name, this.createdAt.get(id) ?? 0, (found) => found !== null);
  }

  /** Reads listed objects again by id, since a list may lag behind writes. Leaves out those that are gone. */
  async confirm(listed: readonly { readonly id: string }[]): Promise<T[]> {
    return (await Promise.all(listed.map(({ id }) => this.get(id)))).filter((item) => item !== null);
  }

  /** Of the objects that recently fitted the clause, those that still do. Many such calls cost one listing. */
  async stillWith({ field, value }: Clause<T>): Promise<T[]> {
    const fits = (item: T): boolean => item[field] === value;
    return (await this.confirm((await this.recent.list()).filter(fits))).filter(fits);
  }

  /** Lets one check read from the cache at plan, and from the server before a write. */
  from(source: Source): Pick<Reader<T>, "get" | "list"> {
    return source === "fresh" ? this : this.cached;
  }

  /**
   * POST is never repeated blindly. Each carries a random label; after a failure that leaves the outcome
   * open, the object with that label is ours, and no other is.
   */
  async create(name: string, fields: Body, options: CreateOptions = {}): Promise<T> {
    const writeId = randomUUID();
    const labels = [...(fields.metadata?.labels ?? []), { name: WRITE_ID_LABEL, value: writeId }];
    const write = describeWrite(this.kind, writeId, fields);
    let inDoubt = false;
    for (let tries = 1; ; tries++) {
      let failure: RequestError;
      try {
        const created = await this.postOnce(name, { ...fields, metadata: { labels } }, options.path);
        // An earlier try that stalled may have landed since we looked.
        if (inDoubt && writeIdOf(created))
          await this.deleteOthers(await this.createdBy(write, name), created, name);
        return created;
      } catch (error) {
        if (!(error instanceof RequestError)) throw error;
        failure = error;
      }
      inDoubt ||= failure.failure.uncertain;
      if (inDoubt) options.onDoubt?.(write);
      const lastError = await backOff(this.http, failure, tries).then(
        () => undefined,
        (error: unknown) => error as Error,
      );
      if (inDoubt) {
        const found = await this.createdBy(write, name).catch((error: unknown) => {
          if (!(error instanceof AstraError) || error instanceof UnrecognisedCreateError) throw error;
          throw failure.advise(`Whether it was created could not be checked: ${error.message}`);
        });
        // If the lost reply held something that cannot be read later, the object is made anew.
        const kept = this.kind.isShownOnce ? undefined : found[0];
        await this.deleteOthers(found, kept, name);
        if (kept) return kept;
        // A request that timed out, here or at a gateway, may still land.
        if (![undefined, 504].includes(failure.failure.status)) options.onDoubt?.();
      }
      if (lastError) throw lastError;
    }
  }

  /** One POST, which adds no label and is not tried again. The caller must deal with a lost reply. */
  async postOnce(name: string, fields: Body, path = this.path): Promise<T> {
    const action = `create ${this.kind.noun} ${name}`;
    const { json } = await this.http.send({
      action,
      method: "POST",
      path,
      body: this.envelope(fields),
    });
    const created = this.parse(json, action);
    this.createdAt.set(created.id, Date.now());
    return created;
  }

  /** The objects that a create in doubt made. */
  async createdBy(write: string, name: string): Promise<T[]> {
    return pickCreated(this.kind, await this.list(), write, name);
  }

  /**
   * Reads the object, PUTs what `edit` makes of it, and returns it as read again. If someone else writes
   * in between, `edit` runs again on the new version. `edit` returns nothing when there is nothing to send.
   * `justRead` saves the first read.
   */
  async update(
    id: string,
    name: string,
    edit: (live: T) => Body | undefined,
    justRead?: Versioned<T>,
  ): Promise<T> {
    const action = `update ${this.kind.noun} ${name}`;
    let live = justRead ?? (await this.getVersioned(id, name));
    for (let conflicts = 0; ; conflicts++) {
      const before = live ?? this.vanished(name);
      const { item, etag } = before;
      const fields = edit(item);
      if (!fields) return item;
      try {
        const body = this.envelope(fields);
        await sendWithRetries(this.http, {
          action,
          method: "PUT",
          path: this.pathOf(id),
          body,
          ifMatch: etag,
        });
      } catch (error) {
        if (!hasStatus(error, 412)) throw error;
        if (conflicts === MAX_CONFLICTS)
          throw error.advise("Something else keeps changing it. Run apply again when that has finished.");
        live = await this.readNewerThan(before, name);
        continue;
      }
      return ((await this.readNewerThan(before, name)) ?? this.vanished(name)).item;
    }
  }

  /** Succeeds if the object is gone already. */
  async delete(id: string, name: string): Promise<void> {
    this.createdAt.delete(id);
    try {
      const action = `delete ${this.kind.noun} ${name}`;
      await sendWithRetries(this.http, { action, method: "DELETE", path: this.pathOf(id) });
    } catch (error) {
      if (await this.meansGone(error, id)) return;
      // Some collections document no 404 for DELETE, and a lost reply may hide a success.
      if (await this.get(id, name).then(Boolean, () => true)) throw error;
    }
  }

  async require(id: string, name: string): Promise<T> {
    return (await this.get(id, name)) ?? this.vanished(name);
  }

  /** Reads again until `isCurrent` holds, or a write at `writtenAt` can no longer be lagging. Returns the last reply. */
  private async readUntil(
    id: string,
    name: string,
    writtenAt: number,
    isCurrent: (found: Versioned<T> | null) => boolean,
  ): Promise<Versioned<T> | null> {
    for (;;) {
      const found = await super.getVersioned(id, name);
      if (isCurrent(found) || Date.now() > writtenAt + LAG_MS || this.http.stop.aborted) return found;
      await sleep(LAG_POLL_MS);
    }
  }

  private readNewerThan(before: Versioned<T>, name: string): Promise<Versioned<T> | null> {
    return this.readUntil(before.item.id, name, Date.now(), (found) => !isDeepStrictEqual(found, before));
  }

  private vanished(name: string): never {
    throw new AstraError(
      `The ${this.kind.noun} ${name} no longer exists`,
      "It was deleted after the plan was made. Run plan and apply again.",
    );
  }

  private async deleteOthers(items: readonly T[], kept: T | undefined, name: string): Promise<void> {
    for (const { id } of items) if (id !== kept?.id) await this.delete(id, name);
  }

  private envelope(fields: Body): Body & { type: string } {
    const { media, version, versionFor } = this.kind;
    return { type: `application/astra-${media}`, version: versionFor?.(fields) ?? version, ...fields };
  }
}
