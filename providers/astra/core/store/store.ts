import type { Schema, Values } from "../../../plugin/schema";
import type { AstraApi, Parent } from "../../api/client";
import type { Body, Collection, CreateOptions } from "../../api/collection";
import { hasStatus } from "../../api/errors";
import type { Item, Kind } from "../../api/wire/kind";
import { isSuperseded, metadataFor, type LabelEdits } from "../../api/wire/labels";
import type { common } from "../attributes";
import type { CatalogEntry, Declaration } from "../catalog/entry";
import type { ApplyContext, Context, Session } from "../session";
import { canRefresh, requireSameAccount } from "./account";
import { adoptionAdvice, findByKey, findForImport, type NaturalKey } from "./find";
import { OWN_LABELS, type LabelView } from "./label-view";
import { mergeWithLive } from "./merge";
import type { Recognition } from "./recognition";

export type StoredSchema = Schema & Omit<typeof common, "labels">;
type CommonValues = Values<typeof common>;

export interface Mapping<S extends StoredSchema, T extends Item> {
  readonly type: string;
  readonly schema: S;
  readonly kind: Kind<T>;
  readonly key: NaturalKey<T>;
  /** The natural key's value, which also names the object in messages. */
  readonly name: (values: Values<S>) => string;
  readonly toState: (item: T) => Partial<Values<S>>;
  readonly parent?: (values: Values<S>) => Parent;
  /**
   * Returns false for an object that Astra still lists but that counts as gone, such as a cluster that is no longer
   * managed.
   */
  readonly exists?: (item: T) => boolean;
  readonly labels?: LabelView;
}

export interface UpdateOptions<S extends Schema, T> {
  readonly body: (values: Values<S>, live: T) => Body;
  /** Send the update even if no readable field differs, as for a new secret or a hidden label. */
  readonly always?: boolean;
  readonly hiddenLabels?: LabelEdits;
}

/** Stands in for the id when a create's outcome could not be learnt. The next read resolves it. */
const UNCONFIRMED = "unconfirmed:";

/** What every resource does the same way: labels, lost replies, concurrent edits, import. */
export class Store<S extends StoredSchema, T extends Item> {
  private readonly labels: LabelView;

  constructor(readonly mapping: Mapping<S, T>) {
    this.labels = mapping.labels ?? OWN_LABELS;
  }

  get recognition(): Recognition<S> {
    const { kind, name } = this.mapping;
    return {
      noun: kind.noun,
      nameOf: name,
      findBy: async (session, field, value) =>
        (await session.api.of(kind).cached.list({ field: field as keyof T & string, value }))
          .filter((item) => this.isHoldable(item))
          .map((item) => this.toState(item, session)),
    };
  }

  catalogEntry(declaration: Declaration<S, T>): CatalogEntry<S, T> {
    const { kind, toState, exists = (): boolean => true } = this.mapping;
    return {
      noun: kind.noun,
      kind,
      list: async (api) => (await api.of(kind).cached.list()).filter(exists),
      toState: (item) => ({ ...toState(item), labels: this.labels.read(item) }),
      ...declaration,
    };
  }

  toState(item: T, { api }: Session): Partial<Values<S>> {
    const shared = { id: item.id, account_id: api.connection.accountId, labels: this.labels.read(item) };
    return { ...shared, ...this.mapping.toState(item) };
  }

  async create(
    planned: Values<S>,
    body: Body,
    context: ApplyContext<S>,
    options: CreateOptions = {},
  ): Promise<T> {
    const { api } = context.session;
    const name = this.mapping.name(planned);
    const labels = [
      ...(body.metadata?.labels ?? []),
      ...metadataFor(this.labels.write((planned as CommonValues).labels)).labels,
    ];
    let doubt: string | undefined;
    try {
      const item = await this.collection(api, planned).create(
        name,
        { ...body, metadata: { labels } },
        {
          ...options,
          onDoubt: (write) => void (doubt = write),
        },
      );
      context.checkpoint(this.toState(item, context.session));
      return item;
    } catch (error) {
      if (doubt) {
        context.checkpoint({ id: UNCONFIRMED + doubt, account_id: api.connection.accountId } as Partial<
          Values<S>
        >);
      } else if (hasStatus(error, 409)) {
        const [twin] = await findByKey(this.collection(api, planned), this.mapping.key, name).catch(() => []);
        if (twin && this.isHoldable(twin))
          error.advise(
            `The ${this.mapping.kind.noun} ${name} already exists. ${adoptionAdvice(this.mapping.type, name)}`,
          );
      }
      throw error;
    }
  }

  readonly read = async (prior: Values<S>, context: Context): Promise<Partial<Values<S>> | null> => {
    if (!canRefresh(prior as CommonValues, context)) return {};
    const id = await this.idOf(prior, context.session);
    const item =
      id && (await this.collection(context.session.api, prior).cached.get(id, this.mapping.name(prior)));
    const held = item && this.isHoldable(item) && !isSuperseded(prior.claim, item);
    return held ? this.toState(item, context.session) : null;
  };

  async update(
    planned: Values<S>,
    prior: Values<S>,
    context: ApplyContext<S>,
    options: UpdateOptions<S, T>,
  ): Promise<T> {
    const { session } = context;
    const { schema, kind } = this.mapping;
    const name = this.mapping.name(prior);
    const id = (await this.idOf(prior, session)) ?? "";
    const item = await this.collection(session.api, prior).update(id, name, (live) => {
      const reported = this.toState(live, session);
      const { values, pending } = mergeWithLive(schema, `${kind.noun} ${name}`, { prior, planned, reported });
      if (!pending && !options.always) return undefined;
      const labels = { ...this.labels.write((values as CommonValues).labels, live), ...options.hiddenLabels };
      return { ...options.body(values, live), metadata: metadataFor(labels, live) };
    });
    context.checkpoint(this.toState(item, session));
    return item;
  }

  /** Gives the planned values to an object that no resource holds, in place of a create. */
  overwrite(item: T, planned: Values<S>, context: ApplyContext<S>, options: UpdateOptions<S, T>): Promise<T> {
    return this.update(planned, { ...planned, ...this.toState(item, context.session) }, context, options);
  }

  readonly delete = async (prior: Values<S>, { session }: Context): Promise<void> => {
    const id = await this.idOf(prior, session);
    if (id) await this.collection(session.api, prior).delete(id, this.mapping.name(prior));
  };

  find(key: string, { api }: Session, parent?: Parent): Promise<T> {
    return findForImport(api.of(this.mapping.kind, parent), this.mapping.key, key);
  }

  readonly import = async (key: string, { session }: Context): Promise<Partial<Values<S>>> =>
    this.toState(await this.find(key, session), session);

  /** The object's id in Astra. Returns undefined if an unconfirmed create turns out never to have happened. */
  async idOf(prior: Values<S>, session: Session): Promise<string | undefined> {
    requireSameAccount(prior as CommonValues, session);
    const id = (prior as CommonValues).id ?? undefined;
    if (!id?.startsWith(UNCONFIRMED)) return id;
    const collection = this.collection(session.api, prior);
    const [item] = await collection.createdBy(id.slice(UNCONFIRMED.length), this.mapping.name(prior));
    return item?.id;
  }

  collection(api: AstraApi, values: Values<S>): Collection<T> {
    return api.of(this.mapping.kind, this.mapping.parent?.(values));
  }

  /** False for an object that counts as gone. A read reports such an object as deleted. */
  private isHoldable(item: T): boolean {
    return this.mapping.exists?.(item) ?? true;
  }
}
