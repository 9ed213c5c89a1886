import { HOOKS_ARE_OFF, RequestError } from "../../api/errors";
import { groupBy } from "../../api/group-by";
import type { Item, Kind } from "../../api/wire/kind";

/** The objects that a report has listed from one account, by kind. */
export class Inventory {
  private readonly items = new Map<Kind<Item>, { all: readonly Item[]; byId: Map<string, Item[]> }>();
  private readonly byApp = new Map<Kind<Item>, Map<string, Item[]>>();

  /** The optional kinds that could not be listed, with the reason. */
  readonly unread = new Map<Kind<Item>, string>();

  constructor(readonly accountId: string) {}

  add<T extends Item>(kind: Kind<T>, all: readonly T[]): void {
    this.items.set(kind, { all, byId: groupBy(all, ({ id }) => id) });
    this.byApp.delete(kind);
  }

  /** Adds a kind. If the server refuses to list it, this records the reason in `unread` instead of failing. */
  async addIfListed<T extends Item>(kind: Kind<T>, listing: Promise<T[]>): Promise<void> {
    try {
      this.add(kind, await listing);
    } catch (error) {
      if (!(error instanceof RequestError)) throw error;
      const { status, problem } = error.failure;
      this.unread.set(
        kind,
        problem === HOOKS_ARE_OFF
          ? "hooks are switched off"
          : status
            ? `Astra answered ${status}`
            : "no reply",
      );
    }
  }

  wasListed(kind: Kind<Item>): boolean {
    return this.items.has(kind);
  }

  all<T extends Item>(kind: Kind<T>): readonly T[] {
    return (this.items.get(kind)?.all ?? []) as readonly T[];
  }

  /** The schedules, hooks, snapshots or backups of one app. */
  under<T extends Item & { appID: string }>(kind: Kind<T>, appId: string): readonly T[] {
    const byApp = this.byApp.get(kind) ?? groupBy(this.all(kind), ({ appID }) => appID);
    this.byApp.set(kind, byApp);
    return (byApp.get(appId) ?? []) as T[];
  }

  get<T extends Item>(kind: Kind<T>, id: string): T | undefined {
    return this.withId(kind, id)[0];
  }

  /**
   * Every object with this id. There can be several, since one namespace or storage class id can be on several
   * clusters.
   */
  withId<T extends Item>(kind: Kind<T>, id: string): readonly T[] {
    return (this.items.get(kind)?.byId.get(id) ?? []) as T[];
  }
}
