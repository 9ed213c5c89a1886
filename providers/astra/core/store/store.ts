import type { Resource } from "../../../plugin/definitions";
import type { Schema, Values } from "../../../plugin/schema";
import type { Body, Collection, CreateOptions } from "../../api/collection";
import { hasStatus } from "../../api/errors";
import type { Clause } from "../../api/reader";
import type { Item, Kind } from "../../api/wire/kind";
import { isSuperseded, metadataFor, type LabelEdits } from "../../api/wire/labels";
import type { common } from "../attributes";
import type { CatalogEntry, Declaration } from "../catalog/entry";
import type { Named } from "../note";
import { identifyBy, type Identify, type Recognition, type Uniqueness } from "../recognition";
import type { ApplyContext, Context, Session } from "../session";
import { canRefresh, requireSameAccount } from "./account";
import { adoptionAdvice, findByKey, findForImport, type NaturalKey } from "./find";
import { OWN_LABELS, type LabelView } from "./label-view";
import { mergeWithLive } from "./merge";
import { settle, type Goal } from "./settle";

export type StoredSchema = Schema & Omit<typeof common, "labels">;
type CommonValues = Values<typeof common>;

export interface Mapping<S extends StoredSchema, T extends Item> {
  readonly type: string;
  readonly schema: S;
  readonly kind: Kind<T>;
  /** What an import finds the object by, besides its id. The default is its name. */
  readonly key?: NaturalKey<T>;
  /** What messages call the object. The default is its `name` attribute. */
  readonly name?: (values: Values<S>) => string;
  /** The default is its name. */
  readonly identify?: Identify;
  readonly unique?: Uniqueness;
  readonly toState: (item: T) => Partial<Values<S>>;
  /** What a write sends. `live` is the object as Astra has it, and is absent in a create. */
  readonly body?: (values: Values<S>, live?: T) => Body;
  /** Attributes that mean something only together. An update of one stops if someone else has edited another. */
  readonly oneValue?: readonly (keyof S & string)[];
  /** What each write waits for. */
  readonly goal?: Goal<T>;
  readonly parentId?: (values: Values<S>) => string;
  /**
   * Returns false for an object that Astra still lists but that counts as gone, such as a cluster that is no longer
   * managed.
   */
  readonly exists?: (item: T) => boolean;
  /** Returns false for an object that no planned resource of this type can mean. */
  readonly isAdoptable?: (item: T) => boolean;
  readonly labels?: LabelView;
}

export interface UpdateOptions<S extends Schema, T> {
  readonly body?: (values: Values<S>, live: T) => Body;
  /** Send the update even if no readable field differs, as for a new secret or a hidden label. */
  readonly always?: boolean;
  readonly hiddenLabels?: LabelEdits;
}

/** Stands in for the id when a create's outcome could not be learnt. The next read resolves it. */
const UNCONFIRMED = "unconfirmed:";

type State<S extends Schema> = Partial<Values<S>>;
type Operations = "name" | "schema" | "create" | "read" | "update" | "delete" | "import";

/** What every resource does the same way: labels, lost replies, concurrent edits, import. */
export class Store<S extends StoredSchema, T extends Item> {
  private readonly labels: LabelView;
  private readonly key: NaturalKey<T>;

  constructor(readonly mapping: Mapping<S, T>) {
    this.labels = mapping.labels ?? OWN_LABELS;
    this.key = mapping.key ?? { field: "name" as keyof T & string };
  }

  /** A resource with nothing special about it. A type spreads this into its definition, and overrides what differs. */
  get plainResource(): Pick<Resource<S, Session>, Operations> & { recognition: Recognition<S> } {
    const { type: name, schema, kind, identify = identifyBy(["name"]), unique } = this.mapping;
    const list: Recognition<S>["list"] = async (session, planned, clause) =>
      (await this.collection(session, planned as Values<S>).cached.list(clause as Clause<T> | undefined))
        .filter((item) => this.exists(item) && this.mapping.isAdoptable?.(item) !== false)
        .map((item) => this.toState(item, session));
    const { create, read, update, nameOf } = this;
    const recognition = { noun: kind.noun, nameOf, identify, unique, list, parentOf: this.mapping.parentId };
    return { name, schema, recognition, create, read, update, delete: this.delete, import: this.import };
  }

  catalogEntry(declaration: Declaration<S, T>): CatalogEntry<S, T> {
    const { kind, toState } = this.mapping;
    return {
      noun: kind.noun,
      kind,
      // Astra lists a nested kind only parent by parent, which `below` or `listNested` does.
      list: async (api) => (kind.under ? [] : (await api.of(kind).cached.list()).filter(this.exists)),
      toState: (item) => ({ ...toState(item), labels: this.labels.read(item) }),
      ...declaration,
    };
  }

  readonly nameOf = (values: Values<S>): string => this.mapping.name?.(values) ?? String(values.name);

  toState(item: T, { api }: Session): State<S> {
    const labels = this.labels.read(item);
    return { id: item.id, account_id: api.connection.accountId, labels, ...this.mapping.toState(item) };
  }

  /** The state of an object that was just written, once it has reached the type's goal and these. */
  async settled(item: T, context: ApplyContext<S>, ...goals: Goal<T>[]): Promise<State<S>> {
    const { kind, goal } = this.mapping;
    return this.toState(await settle(context, kind, item, goal ? [goal, ...goals] : goals), context.session);
  }

  /** `fields` are sent besides the type's body. */
  readonly create = async (planned: Values<S>, context: ApplyContext<S>, fields?: Body): Promise<State<S>> =>
    this.settled(await this.post(planned, context, fields), context);

  async post(
    planned: Values<S>,
    context: ApplyContext<S>,
    fields: Body = {},
    options: CreateOptions = {},
  ): Promise<T> {
    const { session, checkpoint } = context;
    const { type, kind, body } = this.mapping;
    const collection = this.collection(session, planned);
    const name = this.nameOf(planned);
    const { labels } = metadataFor(this.labels.write((planned as CommonValues).labels));
    const sent = {
      ...body?.(planned),
      ...fields,
      metadata: { labels: [...(fields.metadata?.labels ?? []), ...labels] },
    };
    let doubt: string | undefined;
    try {
      const item = await collection.create(name, sent, { ...options, onDoubt: (write) => (doubt = write) });
      checkpoint(this.toState(item, session));
      return item;
    } catch (error) {
      if (doubt) {
        checkpoint({ id: UNCONFIRMED + doubt, account_id: session.api.connection.accountId } as State<S>);
      } else if (hasStatus(error, 409)) {
        const [twin] = await findByKey(collection, this.key, name).catch(() => []);
        if (twin && this.exists(twin))
          error.advise(`The ${kind.noun} ${name} already exists.\n${adoptionAdvice(type, twin.id)}`);
      }
      throw error;
    }
  }

  readonly read = async (prior: Values<S>, context: Context): Promise<State<S> | null> => {
    if (!canRefresh(prior as CommonValues, context)) return {};
    const id = await this.idOf(prior, context.session);
    const item = id && (await this.collection(context.session, prior).cached.get(id, this.nameOf(prior)));
    const held = item && this.exists(item) && !isSuperseded(prior.claim, item);
    return held ? this.toState(item, context.session) : null;
  };

  readonly update = async (
    planned: Values<S>,
    prior: Values<S>,
    context: ApplyContext<S>,
    options?: UpdateOptions<S, T>,
  ): Promise<State<S>> => this.settled(await this.put(planned, prior, context, options), context);

  async put(
    planned: Values<S>,
    prior: Values<S>,
    context: ApplyContext<S>,
    options: UpdateOptions<S, T> = {},
  ): Promise<T> {
    const { session } = context;
    const { schema, kind, oneValue } = this.mapping;
    const { body = this.mapping.body, always, hiddenLabels } = options;
    const name = this.nameOf(prior);
    const id = (await this.idOf(prior, session)) ?? "";
    const item = await this.collection(session, prior).update(id, name, (live) => {
      const reported = this.toState(live, session);
      const versions = { prior, planned, reported };
      const { values, pending } = mergeWithLive(schema, `${kind.noun} ${name}`, versions, oneValue);
      if (!pending && !always) return undefined;
      const labels = { ...this.labels.write((values as CommonValues).labels, live), ...hiddenLabels };
      return { ...body?.(values, live), metadata: metadataFor(labels, live) };
    });
    context.checkpoint(this.toState(item, session));
    return item;
  }

  /** Gives the planned values to an object that no resource holds, in place of a create. */
  overwrite(
    item: T,
    planned: Values<S>,
    context: ApplyContext<S>,
    options?: UpdateOptions<S, T>,
  ): Promise<T> {
    return this.put(planned, { ...planned, ...this.toState(item, context.session) }, context, options);
  }

  /** Makes a `delete` hook that calls `remove`, unless an unconfirmed create turns out never to have happened. */
  deleteWith(
    remove: (object: Named, context: ApplyContext<S>, prior: Values<S>) => Promise<void>,
  ): (prior: Values<S>, context: ApplyContext<S>) => Promise<void> {
    return async (prior, context) => {
      const id = await this.idOf(prior, context.session);
      if (id) await remove({ id, name: this.nameOf(prior) }, context, prior);
    };
  }

  readonly delete = this.deleteWith(({ id, name }, { session }, prior) =>
    this.collection(session, prior).delete(id, name),
  );

  find(key: string, { api }: Session, parentId?: string): Promise<T> {
    return findForImport(api.of(this.mapping.kind, parentId), this.key, key);
  }

  readonly import = async (key: string, { session }: Context): Promise<State<S>> =>
    this.toState(await this.find(key, session), session);

  /** The object's id in Astra. Returns undefined if an unconfirmed create turns out never to have happened. */
  async idOf(prior: Values<S>, session: Session): Promise<string | undefined> {
    requireSameAccount(prior as CommonValues, session);
    const id = (prior as CommonValues).id ?? undefined;
    if (!id?.startsWith(UNCONFIRMED)) return id;
    const [item] = await this.collection(session, prior).createdBy(
      id.slice(UNCONFIRMED.length),
      this.nameOf(prior),
    );
    return item?.id;
  }

  private collection({ api }: Session, values: Values<S>): Collection<T> {
    return api.of(this.mapping.kind, this.mapping.parentId?.(values));
  }

  private readonly exists = (item: T): boolean => this.mapping.exists?.(item) ?? true;
}
