import { Decoder, Encoder, ExtData } from "@msgpack/msgpack";
import { object, type Schema, type Type } from "./schema";
import { mapFields, UNKNOWN, type Fields } from "./values";

const WIRE_UNKNOWN = new ExtData(0, new Uint8Array([0]));
const encoder = new Encoder();
const decoder = new Decoder();

/** Rebuilds a value in the exact shape of its type: Terraform rejects missing and extra attributes. */
function conform(type: Type, value: unknown, unknownFrom: (value: unknown) => unknown): unknown {
  if (value === null || value === undefined) return null;
  const unknown = unknownFrom(value);
  if (unknown) return unknown;
  switch (type.kind) {
    case "object":
      return mapFields(type.schema, (attribute, name) =>
        conform(attribute.type, (value as Fields)[name], unknownFrom),
      );
    case "map":
      return mapFields(value as Fields, (element) => conform(type.element, element, unknownFrom));
    case "list":
    case "set":
      return (value as unknown[]).map((element) => conform(type.element, element, unknownFrom));
    case "number":
      // Terraform sends a number that no float can hold as a string.
      return Number(value);
    default:
      return value;
  }
}

export function encodeValues(schema: Schema, values: Fields | null): Uint8Array {
  return encoder.encode(conform(object(schema), values, (value) => value === UNKNOWN && WIRE_UNKNOWN));
}

export function decodeValues(schema: Schema, bytes: Uint8Array | undefined): Fields | null {
  if (!bytes?.length) return null;
  // Every extension type is an unknown value; some carry refinements that we do not need.
  const values = conform(
    object(schema),
    decoder.decode(bytes),
    (value) => value instanceof ExtData && UNKNOWN,
  );
  return values === UNKNOWN ? mapFields(schema, () => UNKNOWN) : (values as Fields | null);
}
