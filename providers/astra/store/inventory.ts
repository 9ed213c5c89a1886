import { groupBy } from "../api/group-by";
import type { Item, Kind } from "../api/wire/kind";

/** What was listed of one account. */
export class Inventory {
  private readonly items = new Map<Kind<Item>, { all: readonly Item[]; byId: Map<string, Item[]> }>();

  constructor(readonly accountId: string) {}

  add<T extends Item>(kind: Kind<T>, all: readonly T[]): void {
    this.items.set(kind, { all, byId: groupBy(all, ({ id }) => id) });
  }

  all<T extends Item>(kind: Kind<T>): readonly T[] {
    return (this.items.get(kind)?.all ?? []) as readonly T[];
  }

  get<T extends Item>(kind: Kind<T>, id: string): T | undefined {
    return this.withId(kind, id)[0];
  }

  /** A namespace's or storage class's id can be on several clusters. */
  withId<T extends Item>(kind: Kind<T>, id: string): readonly T[] {
    return (this.items.get(kind)?.byId.get(id) ?? []) as T[];
  }
}
