import type { Resource } from "./definitions";
import { Refusal } from "./diagnostics";
import type { Schema } from "./schema";
import { mapFields, type Fields } from "./values";

type Versioned = Pick<Resource<Schema, unknown>, "name" | "schema" | "upgraders">;

export const stateVersion = (resource: Versioned): number => resource.upgraders?.length ?? 0;

/** Fills in attributes that `values` lacks, as after an import or when a release adds one. */
export function withDefaults(schema: Schema, values: Fields): Fields {
  return mapFields(schema, (attribute, name) => values[name] ?? attribute.default ?? null);
}

export function upgradeState(resource: Versioned, version: number, stored: Fields): Fields {
  if (version > stateVersion(resource)) {
    throw new Refusal(
      "State is from a newer provider",
      `This ${resource.name} is stored in format ${version}, and this provider reads up to ${stateVersion(resource)}. Upgrade the provider.`,
    );
  }
  const upgraded = (resource.upgraders ?? []).slice(version).reduce((state, step) => step(state), stored);
  return withDefaults(resource.schema, upgraded);
}
