import type { Item, Kind } from "../api/wire/kind";

/** What was listed of one account. */
export class Inventory {
  private readonly items = new Map<Kind<Item>, readonly Item[]>();

  constructor(readonly accountId: string) {}

  add<T extends Item>(kind: Kind<T>, items: readonly T[]): void {
    this.items.set(kind, items);
  }

  all<T extends Item>(kind: Kind<T>): readonly T[] {
    return (this.items.get(kind) ?? []) as readonly T[];
  }
}
