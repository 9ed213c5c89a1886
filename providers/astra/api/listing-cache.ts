import { groupBy } from "./group-by";
import type { Clause, Reader } from "./reader";
import { SharedAnswers } from "./shared-answers";
import { keyOf, type Item } from "./wire/kind";

/** A run reads this many objects of a kind one by one. Only after that does it list the collection. */
const DIRECT_READS = 4;

/**
 * Serves many reads from one shared listing. Once `isStale` holds, every read goes to the server instead.
 */
export class ListingCache<T extends Item> {
  private readonly items = new Map<string, T>();
  private readonly answers = new SharedAnswers<string, T[]>();
  private readonly indexes = new Map<keyof T, Map<unknown, T[]>>();
  private pages?: AsyncGenerator<T[], void>;
  /** By the number of pages that were read before. */
  private readonly pageReads = new SharedAnswers<number, undefined>();
  private pagesRead = 0;
  private complete = false;
  private demand = 0;

  constructor(
    private readonly reader: Reader<T>,
    private readonly isStale: () => boolean,
  ) {}

  async get(id: string, name = id): Promise<T | null> {
    // If the listing fails, the object's own GET tells whether its parent is gone or Astra is in trouble.
    if (this.reader.kind.isSmall && !this.isStale()) await this.list().catch(() => undefined);
    else if (++this.demand > DIRECT_READS) {
      // At most one page for each read asked, so a few reads of a huge collection stay cheap.
      while (
        !this.isStale() &&
        !this.items.has(id) &&
        !this.complete &&
        this.pagesRead < this.demand - DIRECT_READS
      ) {
        await this.readPage();
      }
    }
    // Pages shift under concurrent changes: only the object's own GET can say that it is gone.
    return (this.isStale() ? undefined : this.items.get(id)) ?? this.reader.get(id, name);
  }

  async list(clause?: Clause<T>): Promise<T[]> {
    if (this.isStale()) return this.reader.list(clause);
    const filter = this.reader.filterFor(clause);
    if (filter && !this.complete && (this.answers.has(filter) || ++this.demand <= DIRECT_READS))
      return this.answers.get(filter, () => this.reader.list(clause));
    while (!this.complete) await this.readPage();
    return [...(clause ? (this.indexBy(clause.field).get(clause.value) ?? []) : this.items.values())];
  }

  /** A plan asks for the bindings of every user, which would otherwise scan the listing each time. */
  private indexBy(field: keyof T): Map<unknown, T[]> {
    const index = this.indexes.get(field) ?? groupBy(this.items.values(), (item): unknown => item[field]);
    this.indexes.set(field, index);
    return index;
  }

  /** Reads the next page, with one request for all concurrent callers. */
  private readPage(): Promise<undefined> {
    return this.pageReads.get(this.pagesRead, async () => {
      this.pages ??= this.reader.pages();
      const { done, value } = await this.pages.next().catch((error: unknown) => {
        // A generator that has failed reports its end, and a part of the list would pass for the whole.
        this.pages = undefined;
        throw error;
      });
      if (done) this.complete = true;
      else for (const item of value) this.items.set(keyOf(this.reader.kind, item), item);
      this.pagesRead++;
      return undefined;
    });
  }
}
