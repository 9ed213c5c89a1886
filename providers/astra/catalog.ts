// The resource types as reports and the export see them.
import type { Fields } from "../plugin/values";
import type { AstraApi } from "./api/client";
import type { Item, Kind } from "./api/wire/kind";
import { MANAGED_CLUSTERS, NAMESPACES, STORAGE_CLASSES } from "./api/wire/topology";
import type { Inventory } from "./core/catalog/inventory";
import type { AstraType } from "./core/define/resource";
import { resources } from "./resources";

export type { AstraType };

export const catalog: readonly AstraType[] = resources;

const byName = new Map(catalog.map((type) => [type.name, type]));

/** Returns undefined for a type that has a data source but no resource, such as `astra_namespace`. */
export const typeNamed = (name: string): AstraType | undefined => byName.get(name);

export const nounOf = (name: string): string => typeNamed(name)?.catalog.noun ?? name;

/** The attribute that gives these values their display name. */
export const namingAttribute = (type: string, values: Fields | null): string | undefined =>
  (typeNamed(type)?.catalog.namedBy ?? ["name"]).find((name) => values?.[name]);

/** Appends the attribute that tells siblings apart to `name`, as in "shop/daily" for a schedule of the app shop. */
export function qualified(name: string, type: string, values: Fields | null, separator = "/"): string {
  const qualifier = values?.[typeNamed(type)?.catalog.qualifiedBy ?? ""];
  return typeof qualifier === "string" ? `${name}${separator}${qualifier}` : name;
}

export const referenceOf = (type: string, attribute: string): string | undefined =>
  typeNamed(type)?.catalog.references?.[attribute];

/** Told of a collection that cannot be listed, which then stays empty unless this throws. */
export type OnFailure = (error: unknown, kind: Kind<Item>, inventory: Inventory) => void;

/** Adds every type's objects, and the namespaces and storage classes that they can refer to. */
export async function readInto(inventory: Inventory, api: AstraApi, onFailure?: OnFailure): Promise<void> {
  const add = <T extends Item>(kind: Kind<T>, list: () => Promise<T[]>): Promise<void> =>
    list().then(
      (items) => inventory.add(kind, items),
      onFailure && ((error: unknown) => onFailure(error, kind, inventory)),
    );
  await Promise.all([
    ...catalog.map(({ catalog: entry }) =>
      entry.optional
        ? inventory.addIfListed(entry.kind, entry.list(api))
        : add(entry.kind, () => entry.list(api)),
    ),
    add(NAMESPACES, () => api.of(NAMESPACES).cached.list()),
  ]);
  await add(STORAGE_CLASSES, async () =>
    (
      await Promise.all(
        inventory.all(MANAGED_CLUSTERS).map(({ id }) => api.of(STORAGE_CLASSES, id).cached.list()),
      )
    ).flat(),
  );
}

/** Adds the types that Astra lists only parent by parent, such as each user's tokens. */
export async function readNested(api: AstraApi, inventory: Inventory): Promise<void> {
  for (const { catalog: entry } of catalog)
    if (entry.listNested) inventory.add(entry.kind, await entry.listNested(api, inventory));
}

/** Adds the collections under each wanted object, such as an app's backups. Each costs a request for each object. */
export async function readBelow(
  api: AstraApi,
  inventory: Inventory,
  isWanted: (id: string) => boolean,
  isWantedKind: (kind: Kind<Item>) => boolean = () => true,
): Promise<void> {
  for (const { kind: parentKind, below } of catalog.map((type) => type.catalog)) {
    if (!below) continue;
    const parents = inventory.all(parentKind).filter(({ id }) => isWanted(id));
    for (const kind of below.kinds.filter(isWantedKind)) {
      const lists = Promise.all(parents.map(({ id }) => api.of(kind, id).cached.list()));
      await inventory.addIfListed(
        kind,
        lists.then((it) => it.flat()),
      );
    }
  }
}
