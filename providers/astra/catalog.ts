// The resource types as reports and the export see them.
import type { Fields } from "../plugin/values";
import type { AstraApi } from "./api/client";
import { CLUSTERS, MANAGED_CLUSTERS, NAMESPACES, STORAGE_CLASSES } from "./api/wire/topology";
import { resources } from "./resources";
import type { AstraType } from "./resources/define";
import { Inventory } from "./store/inventory";

export type { AstraType };

export const catalog: readonly AstraType[] = resources;

const byName = new Map(catalog.map((type) => [type.name, type]));

/** Nothing for a look-up of a type that has no resource. */
export const typeNamed = (name: string): AstraType | undefined => byName.get(name);

export const nounOf = (name: string): string => typeNamed(name)?.catalog.noun ?? name;

/** The attribute that gives these values their display name. */
export const namingAttribute = (type: string, values: Fields | null): string | undefined =>
  (typeNamed(type)?.catalog.namedBy ?? ["name"]).find((name) => values?.[name]);

export const referenceOf = (type: string, attribute: string): string | undefined =>
  typeNamed(type)?.catalog.references?.[attribute];

/** Every type's objects, and the namespaces and storage classes that they can refer to. */
export async function readInventory(api: AstraApi): Promise<Inventory> {
  const inventory = new Inventory(api.connection.accountId);
  await Promise.all([
    ...catalog.map(async ({ catalog: entry }) => inventory.add(entry.kind, await entry.list(api))),
    api
      .of(NAMESPACES)
      .list()
      .then((items) => inventory.add(NAMESPACES, items)),
  ]);
  const storageClasses = await Promise.all(
    inventory.all(MANAGED_CLUSTERS).map(({ id }) => api.of(STORAGE_CLASSES, { kind: CLUSTERS, id }).list()),
  );
  inventory.add(STORAGE_CLASSES, storageClasses.flat());
  return inventory;
}
