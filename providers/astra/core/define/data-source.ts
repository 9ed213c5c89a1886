// Derives a list data source and a single look-up from one description of a collection.
import {
  computed,
  inferred,
  list,
  object,
  optional,
  required,
  string,
  type Schema,
  type Type,
} from "../../../plugin/schema";
import { mapFields, type Fields } from "../../../plugin/values";
import type { AstraApi } from "../../api/client";
import type { Collection } from "../../api/collection";
import { noneIfUnavailable } from "../../api/errors";
import type { Item, Kind } from "../../api/wire/kind";
import { checkId } from "../../inputs/checks";
import { sameIgnoringCase } from "../../inputs/dn";
import { listSome } from "../../text/wording";
import { awaitDiscovery } from "../discovery";
import type { DataSource, Session } from "../session";
import { exactlyOne, findByKey, NoSingleMatch, type NaturalKey } from "../store/find";

export interface Field<T> {
  readonly type: Type;
  readonly description: string;
  readonly read: (item: T) => unknown;
  /** How a filter's value compares with the field's. The default is exact. */
  matches?(actual: unknown, wanted: unknown): boolean;
  readonly check?: (value: never) => unknown;
}

export function field<T, V>(
  type: Type<V>,
  description: string,
  read: (item: T) => V | null,
  matches?: (actual: V, wanted: V) => boolean,
): Field<T> {
  return { type, description, read, matches };
}

export const idField = <T>(description: string, read: (item: T) => string): Field<T> => ({
  ...field(string, description, (item: T) => read(item) || null, sameIgnoringCase),
  check: checkId,
});

export interface Listing<T extends Item> {
  readonly kind: Kind<T>;
  readonly fields: Readonly<Record<string, Field<T>>>;
  /** The item's name in an error that lists candidates. Lists are sorted by it too. */
  readonly describe: (item: T) => string;
  /** What holds each item, such as a namespace's cluster. An error then calls an item `production/web`. */
  readonly within?: { readonly kind: Kind<Item & { name: string }>; readonly idOf: (item: T) => string };
  /** Orders lists by time instead, newest first. */
  readonly timeOf?: (item: T) => number;
  /** For a nested collection: the required argument that holds the parent's id. */
  readonly parent?: { readonly argument: string; readonly description: string };
  readonly exists?: (item: T) => boolean;
  /**
   * Set if Astra discovers these objects some time after their cloud or cluster is added. A look-up then waits for
   * them.
   */
  readonly isDiscovered?: boolean;
}

interface Page {
  readonly name: string;
  readonly description: string;
  /** The arguments of the HCL example. */
  readonly example: string;
  /** Fields that can narrow the result. */
  readonly filters?: readonly string[];
}

export interface LookupPage<T> extends Page {
  /** What the object is looked up by. The default is its name. */
  readonly key?: NaturalKey<T> & { readonly argument: string };
  /** How to choose among several matches. The default is to set a filter. */
  readonly ambiguityAdvice?: string;
  /** Set if a look-up that finds no existing object returns one that is still listed. This is the detail of its warning. */
  readonly ifRemoved?: string;
  /** Set if one look-up may serve many lines of a people file. It then takes the argument `named_in`. */
  readonly isNamedInFiles?: boolean;
  /** Of several matches, returns those that are more likely meant. */
  readonly prefer?: (api: AstraApi, matches: T[]) => Promise<T[]>;
}

/** The names of the clusters or clouds that an error may have to mention, by id. */
async function holderNames<T extends Item>(
  { within, kind }: Listing<T>,
  { api }: Session,
): Promise<Map<string, string>> {
  const above = (within ?? kind.under)?.kind;
  const holders: (Item & { name?: string })[] = above
    ? await api.of<Item>(above).cached.list().catch(noneIfUnavailable)
    : [];
  return new Map(holders.map(({ id, name }) => [id, name ?? id]));
}

function describeIn<T extends Item>(
  { within, describe }: Listing<T>,
  holders: ReadonlyMap<string, string>,
): (item: T) => string {
  return (item) =>
    within ? `${holders.get(within.idOf(item)) ?? within.idOf(item)}/${describe(item)}` : describe(item);
}

async function collectionOf<T extends Item>(
  { kind, parent }: Listing<T>,
  config: Fields,
  { api }: Session,
): Promise<Collection<T>> {
  if (!parent || !kind.under) return api.of(kind);
  const id = String(config[parent.argument]).toLowerCase();
  if (!(await api.of(kind.under.kind).cached.get(id))) {
    throw new NoSingleMatch(
      `No such ${kind.under.kind.noun}`,
      `${parent.argument} is ${id}, which Astra does not know. Check it.`,
    );
  }
  return api.of(kind, id);
}

function narrow<T extends Item>(
  listing: Listing<T>,
  filters: readonly string[],
  config: Fields,
  items: readonly T[],
): T[] {
  const given = Object.entries(listing.fields).filter(
    ([name]) => filters.includes(name) && config[name] !== null,
  );
  return items.filter(
    (item) =>
      (listing.exists?.(item) ?? true) &&
      given.every(([name, it]) => {
        const actual = it.read(item);
        return actual !== null && (it.matches?.(actual, config[name]) ?? actual === config[name]);
      }),
  );
}

/** An object may have been removed several times. Within each cluster or cloud, the last one counts. */
function latestOf<T extends Item>({ within }: Listing<T>, items: readonly T[]): T[] {
  const oldestFirst = items.toSorted(
    (left, right) =>
      left.metadata.creationTimestamp - right.metadata.creationTimestamp || left.id.localeCompare(right.id),
  );
  return [...new Map(oldestFirst.map((it) => [within?.idOf(it), it])).values()];
}

const itemSchema = <T extends Item>({ fields }: Listing<T>): Schema => ({
  id: computed(string, "The object's UUID."),
  ...mapFields(fields, ({ type, description }) => computed(type, description)),
});

const itemValues = <T extends Item>({ fields }: Listing<T>, item: T): Fields => ({
  id: item.id,
  ...mapFields(fields, ({ read }) => read(item)),
});

const parentSchema = <T extends Item>({ parent }: Listing<T>): Schema =>
  parent ? { [parent.argument]: required(string, parent.description, { check: checkId }) } : {};

function argumentsOf<T extends Item>(
  listing: Listing<T>,
  names: readonly string[],
  declare: (it: Field<T>) => Schema[string],
): Schema {
  return Object.fromEntries(
    Object.entries(listing.fields)
      .filter(([name]) => names.includes(name))
      .map(([name, it]) => [name, { ...declare(it), check: it.check }]),
  );
}

const exampleOf = ({ name, example }: Page): string =>
  `data "${name}" "example" {${example && `\n${example.replace(/^/gm, "  ")}\n`}}`;

export function listSource<T extends Item>(listing: Listing<T>, page: Page): DataSource {
  const { filters = [] } = page;
  const attribute = page.name.replace("astra_", "");
  return {
    name: page.name,
    description: page.description,
    example: exampleOf(page),
    schema: {
      ...parentSchema(listing),
      ...argumentsOf(listing, filters, ({ type, description }) => optional(type, `Filter. ${description}`)),
      ids: computed(list(string), "The ids of the matches, in the same order."),
      [attribute]: computed(
        list(object(itemSchema(listing))),
        `The matches, ${listing.timeOf ? "newest first" : "sorted by name"}.`,
      ),
    },
    async read(config, { session }) {
      const all = await (await collectionOf(listing, config, session)).cached.list();
      // Astra promises no order, and a reordered list would show as a change.
      const sorted = narrow(listing, filters, config, all)
        .map((item) => ({
          item,
          order: `${listing.describe(item).toLowerCase()}\0${listing.within?.idOf(item) ?? ""}\0${item.id}`,
        }))
        .sort((left, right) => (left.order < right.order ? -1 : 1))
        .map(({ item }) => item)
        .sort((left, right) => (listing.timeOf?.(right) ?? 0) - (listing.timeOf?.(left) ?? 0));
      return {
        ids: sorted.map(({ id }) => id),
        [attribute]: sorted.map((item) => itemValues(listing, item)),
      };
    },
  };
}

const NAMED_IN = optional(
  string,
  "Where your files name it, such as `people.csv, line 4`. An error repeats this.",
);

export function lookupSource<T extends Item>(listing: Listing<T>, page: LookupPage<T>): DataSource {
  const { filters = [], key = { field: "name" as keyof T & string, argument: "name" } } = page;
  const { argument } = key;
  return {
    name: page.name,
    description: `${page.description} No match, or several, is an error that lists the candidates.`,
    example: exampleOf(page),
    schema: {
      ...itemSchema(listing),
      ...parentSchema(listing),
      ...argumentsOf(listing, [argument], ({ type, description }) => required(type, description)),
      ...argumentsOf(listing, filters, ({ type, description }) => inferred(type, description)),
      ...(page.isNamedInFiles && { named_in: NAMED_IN }),
    },
    async read(config, { session, warn }) {
      const collection = await collectionOf(listing, config, session);
      const given = [argument, ...filters].filter((name) => config[name] !== null);
      const unset = filters.filter((name) => config[name] === null);
      const findNamesakes = (): Promise<T[]> => findByKey(collection, key, String(config[argument]));
      const look = async (): Promise<T[]> => narrow(listing, filters, config, await findNamesakes());
      const existing = await (listing.isDiscovered ? awaitDiscovery(session, look) : look());
      const ifRemoved = existing.length === 0 && page.ifRemoved;
      const matches = ifRemoved
        ? latestOf(listing, narrow({ ...listing, exists: undefined }, filters, config, await findNamesakes()))
        : existing;
      const holders = matches.length === 1 ? new Map<string, string>() : await holderNames(listing, session);
      function spell(name: string): string {
        const holder = holders.get(String(config[name]).toLowerCase());
        return holder
          ? `${name.replace(/_id$/, "")} ${JSON.stringify(holder)}`
          : `${name} ${JSON.stringify(config[name])}`;
      }
      const place = typeof config.named_in === "string" ? ` (named in ${config.named_in})` : "";
      const item = await exactlyOne(matches, {
        noun: listing.kind.noun,
        wanted: given.map(spell).join(" and ") + place,
        describe: describeIn(listing, holders),
        byName: { name: String(config[argument]), of: (it) => String(it[key.field]) },
        candidates: async () => narrow(listing, [], config, await collection.cached.list()),
        prefer: page.prefer?.bind(undefined, session.api),
        narrow:
          unset.length > 0
            ? `${page.ambiguityAdvice ?? `Set ${unset.join(" or ")} to choose one`}:`
            : "Rename one, or use its id directly:",
      });
      if (ifRemoved) {
        const name = describeIn(listing, await holderNames(listing, session))(item);
        warn(`The ${listing.kind.noun} ${name} was deleted${place}`, ifRemoved);
      }
      const namesakes = listing.kind.perCluster ? await findNamesakes() : [];
      const twins = narrow(listing, [], config, namesakes).filter(({ id }) => id === item.id);
      if (twins.length > 1)
        warn(
          `One ${listing.kind.noun} id is on several clusters`,
          `A role that is limited to it may reach all of these:${listSome(twins.map(describeIn(listing, await holderNames(listing, session))).sort())}`,
        );
      // State keeps the arguments as the user spelled them, as Terraform requires.
      return {
        ...itemValues(listing, item),
        named_in: config.named_in,
        ...Object.fromEntries(given.map((name) => [name, config[name]])),
      };
    },
  };
}
