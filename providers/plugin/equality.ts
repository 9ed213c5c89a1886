import type { Attribute, Schema, Type } from "./schema";
import { UNKNOWN, type Fields } from "./values";

/** Whether two values of an attribute mean the same. An unknown value equals nothing. */
export function sameMeaning(attribute: Attribute, left: unknown, right: unknown): boolean {
  if (left === UNKNOWN || right === UNKNOWN) return false;
  if (left === right) return true;
  // Servers answer with "" for a string that was never set.
  if (left === null || right === null) return (left ?? right) === "";
  return attribute.equals?.(left, right) ?? sameValue(attribute.type, left, right);
}

function sameValue(type: Type, left: unknown, right: unknown): boolean {
  if (left === UNKNOWN || right === UNKNOWN) return false;
  if (left === right) return true;
  if (left === null || right === null) return false;
  switch (type.kind) {
    case "object":
      return differingNames(type.schema, left as Fields, right as Fields).length === 0;
    case "map": {
      const these = Object.entries(left as Fields);
      const those = new Map(Object.entries(right as Fields));
      return (
        these.length === those.size &&
        these.every(([key, value]) => those.has(key) && sameValue(type.element, value, those.get(key)))
      );
    }
    case "list": {
      const these = left as unknown[];
      const those = right as unknown[];
      return these.length === those.length && these.every((one, i) => sameValue(type.element, one, those[i]));
    }
    case "set": {
      const within = (these: unknown, those: unknown): boolean =>
        (these as unknown[]).every((one) =>
          (those as unknown[]).some((it) => sameValue(type.element, one, it)),
        );
      return within(left, right) && within(right, left);
    }
    case "string":
      // Terraform stores every string in Unicode form C.
      return (left as string).normalize() === (right as string).normalize();
    default:
      return false;
  }
}

export function differingNames(schema: Schema, left: Fields, right: Fields): string[] {
  return Object.entries(schema)
    .filter(
      ([name, attribute]) =>
        !attribute.writeOnly && !sameMeaning(attribute, left[name] ?? null, right[name] ?? null),
    )
    .map(([name]) => name);
}

/** Lays what the server reported over `base`, keeping base's spelling where the meaning is the same. */
export function overlay(schema: Schema, base: Fields, reported: Fields): Fields {
  const merged = { ...base };
  for (const [name, attribute] of Object.entries(schema)) {
    const value = reported[name];
    if (value !== undefined && !sameMeaning(attribute, base[name] ?? null, value)) merged[name] = value;
  }
  return merged;
}
