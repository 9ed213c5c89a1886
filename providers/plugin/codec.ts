import { Decoder, Encoder, ExtData } from "@msgpack/msgpack";
import { Refusal } from "./diagnostics";
import { fromWireNumber } from "./numbers";
import { object, type Schema, type Type } from "./schema";
import { mapFields, UNKNOWN, type Fields } from "./values";

const WIRE_UNKNOWN = new ExtData(0, new Uint8Array([0]));
/** The extension type of an unknown value about which something is known, and the key that says whether it is null. */
const REFINED = 12;
const NULLNESS = 1;
/** Its payload is the map `{ 1: false }`, written out because the library encodes every key as a string. */
const WIRE_NOT_NULL = new ExtData(REFINED, new Uint8Array([0x81, NULLNESS, 0xc2]));
const RESERVED_KEY = "__proto__";
const encoder = new Encoder();
const decoder = new Decoder({ useBigInt64: true });

const textOf = (bytes: Uint8Array): string => Buffer.from(bytes).toString();

function decodeKey(bytes: Uint8Array, start: number, length: number): string {
  const key = textOf(bytes.subarray(start, start + length));
  if (key === RESERVED_KEY)
    throw new Refusal("Invalid key", `"${key}" cannot be a key here. Choose another.`);
  return key;
}

/**
 * A slower decoder. The usual one drops a byte-order mark from a long string, and fails obscurely on the key
 * `__proto__`.
 */
const carefulDecoder = new Decoder({
  useBigInt64: true,
  rawStrings: true,
  keyDecoder: { canBeCached: (): boolean => true, decode: decodeKey },
});

function decode(bytes: Uint8Array): unknown {
  const view = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  return (view.includes("\uFEFF") || view.includes(RESERVED_KEY) ? carefulDecoder : decoder).decode(bytes);
}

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
    default: {
      const plain = value instanceof Uint8Array ? textOf(value) : value;
      return type.kind === "number" ? fromWireNumber(plain) : plain;
    }
  }
}

/** `notNull` names the attributes that, where they are unknown, are promised not to be null. */
export function encodeValues(
  schema: Schema,
  values: Fields | null,
  notNull: readonly string[] = [],
): Uint8Array {
  const wire = conform(object(schema), values, (value) => value === UNKNOWN && WIRE_UNKNOWN) as Fields | null;
  for (const name of notNull) if (wire?.[name] === WIRE_UNKNOWN) wire[name] = WIRE_NOT_NULL;
  return encoder.encode(wire);
}

const isRefinedAsNotNull = (value: unknown): boolean =>
  value instanceof ExtData &&
  value.type === REFINED &&
  (decoder.decode(value.data as Uint8Array) as Fields)[NULLNESS] === false;

/** The attributes whose value is unknown, but is promised not to be null. */
export const notNullNames = (bytes: Uint8Array): string[] =>
  Object.entries(decode(bytes) as Fields).flatMap(([name, value]) => (isRefinedAsNotNull(value) ? name : []));

export function decodeValues(schema: Schema, bytes: Uint8Array | undefined): Fields | null {
  if (!bytes?.length) return null;
  // Every extension type is an unknown value.
  const values = conform(object(schema), decode(bytes), (value) => value instanceof ExtData && UNKNOWN);
  return values === UNKNOWN ? mapFields(schema, () => UNKNOWN) : (values as Fields | null);
}
