import { HOOKS_ARE_OFF, isFeatureOff, RequestError } from "../../api/errors";
import { groupBy } from "../../api/group-by";
import type { Item, Kind } from "../../api/wire/kind";

/** The objects that a report has listed from one account, by kind. */
export class Inventory {
  private readonly items = new Map<
    Kind<Item>,
    { all: readonly Item[]; indexes: Map<string, Map<unknown, Item[]>> }
  >();
  /** The kinds that could not be listed, with the reason. */
  readonly unread = new Map<Kind<Item>, string>();
  /** Of those: whether Astra said that the feature is off or absent, or that this token may not list it. */
  private readonly answers = new Map<Kind<Item>, "absent" | "forbidden">();

  constructor(readonly accountId: string) {}

  add<T extends Item>(kind: Kind<T>, all: readonly T[]): void {
    this.items.set(kind, { all, indexes: new Map() });
  }

  /** Adds a kind that a server may lack. If it cannot be listed, this records the reason in `unread` instead of failing. */
  async addIfListed<T extends Item>(kind: Kind<T>, listing: Promise<T[]>): Promise<void> {
    try {
      this.add(kind, await listing);
    } catch (error) {
      if (!(error instanceof RequestError)) throw error;
      this.noteUnread(kind, error);
      if (isFeatureOff(error)) this.answers.set(kind, "absent");
    }
  }

  noteUnread(kind: Kind<Item>, { failure: { status, problem } }: RequestError): void {
    const answer = status ? `Astra answered ${status}` : "no reply";
    this.unread.set(kind, problem === HOOKS_ARE_OFF ? "hooks are switched off" : answer);
    if (status === 403) this.answers.set(kind, "forbidden");
  }

  /** Takes the kind for empty if this token may not list it. An outage is never accepted. */
  acceptIfForbidden(kind: Kind<Item>): void {
    if (this.answers.get(kind) !== "forbidden") return;
    this.unread.delete(kind);
    this.answers.set(kind, "absent");
  }

  /** Adding to the copy leaves this inventory as it is. */
  copy(): Inventory {
    const copy = new Inventory(this.accountId);
    for (const [kind, { all }] of this.items) copy.add(kind, all);
    for (const [kind, reason] of this.unread) copy.unread.set(kind, reason);
    for (const [kind, answer] of this.answers) copy.answers.set(kind, answer);
    return copy;
  }

  /** Whether the account may have objects of the kind that are missing here. Only Astra's own word that it has none rules that out. */
  mayHide(kind: Kind<Item>): boolean {
    return (this.unread.has(kind) || !this.wasListed(kind)) && this.answers.get(kind) !== "absent";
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
