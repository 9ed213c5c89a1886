import { AstraError, hasStatus, RequestError } from "./errors";
import type { Http } from "./http";
import { sendWithRetries } from "./wait";
import { keyOf, type Item, type Kind } from "./wire/kind";
import { page } from "./wire/shapes";

export const MAX_PAGES = 5000;

/** Astra's filter grammar has no escapes: a value is printable ASCII without these characters. */
const UNFILTERABLE = /[^\x20-\x7e]|[!#$%&'()*+`|~,\\]/;

export interface Versioned<T> {
  readonly item: T;
  readonly etag?: string;
}

export interface Clause<T> {
  readonly field: keyof T & string;
  readonly value: string;
}

const isAstras404 = (error: unknown): error is RequestError =>
  hasStatus(error, 404) && error.failure.fromApi === true;

/** Reads one collection, always from the server. */
export class Reader<T extends Item> {
  constructor(
    protected readonly http: Http,
    readonly kind: Kind<T>,
    protected readonly path: string,
    /** For a nested collection: the object that it lives under. */
    private readonly parent?: { readonly id: string; readonly reader: Pick<Reader<Item>, "get"> },
  ) {}

  /** `null` only when Astra itself says that the object is gone. */
  async get(id: string, name = id): Promise<T | null> {
    return (await this.getVersioned(id, name))?.item ?? null;
  }

  async getVersioned(id: string, name = id): Promise<Versioned<T> | null> {
    const action = `read ${this.kind.noun} ${name}`;
    try {
      const { json, etag } = await sendWithRetries(this.http, {
        action,
        method: "GET",
        path: this.pathOf(id),
      });
      // Some releases wrap a single setting in a list.
      const { items } = (json ?? {}) as { items?: unknown[] };
      return { item: this.parse(items?.length === 1 ? items[0] : json, action), etag };
    } catch (error) {
      if (await this.meansGone(error, id)) return null;
      throw error;
    }
  }

  /** Every item, or those whose field has exactly the value. */
  async list(clause?: Clause<T>): Promise<T[]> {
    const items = new Map<string, T>();
    for await (const found of this.pages(this.filterFor(clause))) {
      // Pages shift under concurrent changes, so an item can come twice.
      for (const item of found)
        if (!clause || item[clause.field] === clause.value) items.set(keyOf(this.kind, item), item);
    }
    return [...items.values()];
  }

  async *pages(filter?: string): AsyncGenerator<T[], void> {
    const seen = new Set<string>();
    for (let next: string | undefined; ;) {
      const { items, metadata } = await this.page({ filter, continue: next }).catch(
        async (error: unknown) => {
          // Astra's 404 means an empty list only if the parent is really gone.
          if (isAstras404(error) && (await this.parentIsGone())) return page.parse({ items: [] });
          throw error;
        },
      );
      yield (items ?? []).map((item) => this.parse(item, this.listAction));
      next = metadata.continue;
      if (!next) return;
      if (seen.has(next) || seen.add(next).size >= MAX_PAGES) {
        const reason = `The list repeats a page or has more than the limit of ${MAX_PAGES} pages. Check the endpoint and any caching proxy.`;
        throw new AstraError(`Could not ${this.listAction}`, reason);
      }
    }
  }

  /** Fails unless this collection answers. It asks for one item where it can. */
  async probe(action = this.listAction): Promise<void> {
    await this.page({ limit: this.kind.lacks?.includes("limit") ? undefined : "1" }, action);
  }

  /** The server-side filter for a clause, if the collection and the grammar allow one. */
  filterFor(clause: Clause<T> | undefined): string | undefined {
    if (!clause?.value || this.kind.lacks?.includes("filter") || UNFILTERABLE.test(clause.value))
      return undefined;
    return `${clause.field} eq '${clause.value}'`;
  }

  protected pathOf(id: string): string {
    return `${this.path}/${encodeURIComponent(id)}`;
  }

  protected parse(json: unknown, action: string): T {
    const parsed = this.kind.shape.safeParse(json);
    if (!parsed.success) throw unexpectedReply(action, `an Astra ${this.kind.noun}`);
    return this.kind.under ? { ...parsed.data, [this.kind.under.field]: this.parent?.id } : parsed.data;
  }

  /** A 404 counts only if it is Astra's own, and the collection around the object still answers. */
  protected async meansGone(error: unknown, id: string): Promise<boolean> {
    if (!isAstras404(error)) return false;
    if (await this.parentIsGone()) return true;
    // A gateway could send a bare {"error": …} too, so the list must also lack the object.
    if (error.failure.problem === undefined)
      return (await this.list({ field: "id", value: id })).length === 0;
    await this.probe();
    return true;
  }

  private async parentIsGone(): Promise<boolean> {
    return this.parent !== undefined && !(await this.parent.reader.get(this.parent.id));
  }

  private get listAction(): string {
    return `list each ${this.kind.noun}`;
  }

  private async page(
    query: Record<string, string | undefined>,
    action = this.listAction,
  ): Promise<ReturnType<typeof page.parse>> {
    const { json } = await sendWithRetries(this.http, { action, method: "GET", path: this.path, query });
    const parsed = page.safeParse(json);
    if (parsed.success) return parsed.data;
    throw unexpectedReply(action, "an Astra list");
  }
}

const unexpectedReply = (action: string, expected: string): RequestError =>
  new RequestError(action, `The reply is not ${expected}. Check the endpoint and any proxy.`, {
    transient: false,
    uncertain: true,
  });
