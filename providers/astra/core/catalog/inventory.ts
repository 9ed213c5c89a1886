import { HOOKS_ARE_OFF, isFeatureOff, RequestError } from "../../api/errors";
import { groupBy } from "../../api/group-by";
import type { Item, Kind } from "../../api/wire/kind";

/** The objects that a report has listed from one account, by kind. */
export class Inventory {
  private readonly items = new Map<
    Kind<Item>,
    { all: readonly Item[]; indexes: Map<string, Map<unknown, Item[]>> }
  >();
  /** The optional kinds that could not be listed, with the reason. */
  readonly unread = new Map<Kind<Item>, string>();
  /** Those of `unread` of which Astra says that the feature is off or absent. */
  private readonly absent = new Set<Kind<Item>>();

  constructor(readonly accountId: string) {}

  add<T extends Item>(kind: Kind<T>, all: readonly T[]): void {
    this.items.set(kind, { all, indexes: new Map() });
  }

  /** Adds a kind. If the server refuses to list it, this records the reason in `unread` instead of failing. */
  async addIfListed<T extends Item>(kind: Kind<T>, listing: Promise<T[]>): Promise<void> {
    try {
      this.add(kind, await listing);
    } catch (error) {
      if (!(error instanceof RequestError)) throw error;
      if (isFeatureOff(error)) this.absent.add(kind);
      const { status, problem } = error.failure;
      const answer = status ? `Astra answered ${status}` : "no reply";
      this.unread.set(kind, problem === HOOKS_ARE_OFF ? "hooks are switched off" : answer);
    }
  }

  /** Adding to the copy leaves this inventory as it is. */
  copy(): Inventory {
    const copy = new Inventory(this.accountId);
    for (const [kind, { all }] of this.items) copy.add(kind, all);
    for (const [kind, reason] of this.unread) copy.unread.set(kind, reason);
    for (const kind of this.absent) copy.absent.add(kind);
    return copy;
  }

  /** Whether the kind could not be listed, though the account may have such objects. */
  mayHide(kind: Kind<Item>): boolean {
    return this.unread.has(kind) && !this.absent.has(kind);
  }

  wasListed(kind: Kind<Item>): boolean {
    return this.items.has(kind);
  }

  all<T extends Item>(kind: Kind<T>): readonly T[] {
    return (this.items.get(kind)?.all ?? []) as readonly T[];
  }

  /** The objects whose field has this value. Even an id can repeat, since one namespace can be on several clusters. */
  where<T extends Item>(kind: Kind<T>, field: keyof T & string, value: string): readonly T[] {
    const indexes = this.items.get(kind)?.indexes;
    const index = indexes?.get(field) ?? groupBy(this.all(kind), (item): unknown => item[field]);
    indexes?.set(field, index);
    return (index.get(value) ?? []) as T[];
  }

  get<T extends Item>(kind: Kind<T>, id: string): T | undefined {
    return this.where(kind, "id", id)[0];
  }
}
