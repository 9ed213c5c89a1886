import { Refusal } from "../../../plugin/diagnostics";
import type { AstraApi } from "../../api/client";
import type { Collection } from "../../api/collection";
import type { Item, Kind } from "../../api/wire/kind";
import { isUuid } from "../../inputs/checks";
import { quote } from "../../inputs/input-error";
import { didYouMean } from "../../text/nearest";
import { listSome } from "../../text/wording";

/** How people name an object: a field, and how its values compare. */
export interface NaturalKey<T> {
  readonly field: keyof T & string;
  readonly equals?: (left: string, right: string) => boolean;
  /** The server allows one object for each value, so a filtered hit ends the search. */
  readonly unique?: boolean;
}

/** Thrown when a search that needs exactly one object finds none, or several. */
export class NoSingleMatch extends Refusal {}

export interface Search<T> {
  readonly noun: string;
  /** Such as `email "jo@example.com"`. */
  readonly wanted: string;
  readonly describe: (item: T) => string;
  readonly candidates?: () => Promise<readonly T[]> | readonly T[];
  /** The name that was asked for, and how to get an item's. With these, an error suggests the nearest. */
  readonly byName?: { readonly name: string; readonly of: (item: T) => string };
  /** What to do about several matches. The default suits an import. */
  readonly narrow?: string;
  /** Of several matches, returns those that are more likely meant. */
  readonly prefer?: (matches: T[]) => Promise<T[]>;
}

/** The single match, or an error that lists the candidates. */
export async function exactlyOne<T extends Item>(found: readonly T[], search: Search<T>): Promise<T> {
  const matches = found.length > 1 && search.prefer ? await search.prefer([...found]) : found;
  const [match, another] = matches;
  if (match && !another) return match;
  const { noun, wanted, describe, narrow = "Import one by its id:" } = search;
  if (match) {
    const names = matches.map((item) => `${describe(item)}, id ${item.id}`).sort();
    throw new NoSingleMatch(
      `More than one ${noun} matches`,
      `${matches.length} match ${wanted}. ${narrow}${listSome(names)}`,
    );
  }
  const candidates = (await search.candidates?.()) ?? [];
  const hint = search.byName ? didYouMean(search.byName.name, candidates.map(search.byName.of)) : "";
  const names = candidates.map(describe).sort();
  const others =
    names.length > 0 ? `Check the spelling against those that exist:${listSome(names)}` : "There are none.";
  throw new NoSingleMatch(`No such ${noun}`, `No ${noun} matches ${wanted}. ${hint}${others}`);
}

/** Finds the objects with this key. Astra's filter matches exactly, so other spellings need the whole list. */
export async function findByKey<T extends Item>(
  { cached }: Pick<Collection<T>, "cached">,
  { field, equals, unique }: NaturalKey<T>,
  value: string,
): Promise<T[]> {
  if (!equals || unique) {
    const exact = await cached.list({ field, value });
    if (!equals || exact.length > 0) return exact;
  }
  return (await cached.list()).filter((item) => equals(String(item[field]), value));
}

/** Resolves an import id: a UUID or a natural key. */
export async function findForImport<T extends Item>(
  collection: Collection<T>,
  key: NaturalKey<T>,
  text: string,
  choice: Pick<Search<T>, "prefer" | "narrow"> = {},
): Promise<T> {
  const byId = isUuid(text) ? await collection.cached.get(text.toLowerCase()) : null;
  return (
    byId ??
    exactlyOne(await findByKey(collection, key, text), {
      noun: collection.kind.noun,
      wanted: quote(text),
      describe: (item) => String(item[key.field]),
      candidates: () => collection.cached.list(),
      byName: { name: text, of: (item) => String(item[key.field]) },
      ...choice,
    })
  );
}

interface Parts<T> {
  readonly noun: string;
  readonly parents: Kind<Item>;
  readonly findParent: (key: string) => Promise<Item>;
  readonly listFor: (parentId: string) => Promise<T[]>;
  /** What an import may call the object, besides its name. */
  readonly aliasOf?: (item: T) => string;
}

/** Resolves an import id like "shop/daily", with a name or id for each half. A bare id takes a look at every parent. */
export async function findPart<T extends Item & { name: string }>(
  api: AstraApi,
  key: string,
  { noun, parents, findParent, listFor, aliasOf }: Parts<T>,
): Promise<T> {
  const [, parentKey, partKey = key] = /^([^/]+)\/(.+)$/.exec(key) ?? [];
  if (!parentKey && !isUuid(key)) {
    const form = quote(`${parents.noun.toUpperCase()}/${key}`);
    throw new Refusal(
      `No such ${noun}`,
      `${quote(key)} is not an id. Give one, or name its ${parents.noun} too: ${form}.`,
    );
  }
  const searched = parentKey ? [await findParent(parentKey)] : await api.of(parents).cached.list();
  const candidates = (await Promise.all(searched.map(({ id }) => listFor(id)))).flat();
  const found = candidates.filter(
    (it) => it.id === partKey.toLowerCase() || [it.name, aliasOf?.(it)].includes(partKey),
  );
  return exactlyOne(found, {
    noun,
    wanted: quote(key),
    describe: ({ name }) => name,
    candidates: () => candidates,
  });
}

/** Stops a create that would double an object which an earlier apply destroyed in state, but left working in Astra. */
export const alreadyParked = (what: string, id: string): Refusal =>
  new Refusal(
    `An earlier apply left ${what} in Astra`,
    `It still has its effect, so this create would double it. Import it by the id ${quote(id)}.`,
  );

const LOOK_UP_FIRST =
  'To use a cluster that another stack or team manages, look it up: DataAstraCluster in TypeScript, or data "astra_cluster" in HCL. Do not import it, or your destroy would take it from them.\n';

/** Advice for a create that finds its object in Astra already. `key` is what an import would find that object by. */
export const adoptionAdvice = (type: string, key: string): string =>
  `${type.endsWith("_cluster") ? LOOK_UP_FIRST : ""}If it only has a new address, write movedFrom or a moved block.
If no stack manages it, run "cdktf-astra adopt", or import it by the id ${quote(key)}. In a pull request, run "cdktf-astra adopt --imports FILE", and commit that file.
If this resource replaces it, turn off create_before_destroy, also on what depends on it.`;

/** `what` is such as "user jo@example.com". */
export const alreadyExists = (type: string, what: string, id: string): Refusal =>
  new Refusal(`The ${what} already exists`, adoptionAdvice(type, id));
