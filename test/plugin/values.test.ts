import { decode, encode, ExtData } from "@msgpack/msgpack";
import fc from "fast-check";
import { astraProvider } from "../../providers/astra/provider";
import { decodeValues, encodeValues } from "../../providers/plugin/codec";
import { parseExactJson } from "../../providers/plugin/numbers";
import { defaulted, number, optional, string, type Type } from "../../providers/plugin/schema";
import { parseDuration } from "../../providers/plugin/timeouts";
import { upgradeState } from "../../providers/plugin/upgrade";
import { mapFields, UNKNOWN } from "../../providers/plugin/values";

// The library decodes a string of over 200 bytes in another way.
const text = fc
  .tuple(fc.constantFrom("", "\uFEFF"), fc.string({ unit: "grapheme" }), fc.constantFrom("", "x".repeat(250)))
  .map((parts) => parts.join(""));
const beyondFloats = fc.bigInt({ min: 2n ** 53n, max: 2n ** 80n }).map(String);

function valuesOf(type: Type): fc.Arbitrary<any> {
  if (type.kind === "object") return fc.record(mapFields(type.schema, (it) => maybe(it.type)));
  if (type.kind === "map")
    return fc.dictionary(
      text.filter((key) => key !== "__proto__"),
      maybe(type.element),
      { maxKeys: 3 },
    );
  if (type.kind === "list" || type.kind === "set") return fc.array(maybe(type.element), { maxLength: 3 });
  return {
    string: text,
    number: fc.oneof(fc.maxSafeInteger(), fc.double({ noNaN: true, min: 1e-3, max: 1e15 }), beyondFloats),
    bool: fc.boolean(),
  }[type.kind as "string"];
}

const maybe = (type: Type) =>
  fc.oneof({ weight: 4, arbitrary: valuesOf(type) }, fc.constant(null), fc.constant(UNKNOWN));

test.each([astraProvider, ...astraProvider.resources, ...astraProvider.dataSources])(
  "values of $name survive encoding, with nulls and unknowns at any depth",
  ({ schema }) => {
    fc.assert(
      fc.property(valuesOf({ kind: "object", schema }), (values) => {
        expect(decodeValues(schema, encodeValues(schema, values))).toEqual(values);
      }),
      { seed: 1, numRuns: 40 },
    );
  },
);

test("refined unknowns and numbers sent as strings are understood", () => {
  const schema = { a: optional(string, ""), b: optional(number, "") };
  expect(decodeValues(schema, encode({ a: new ExtData(12, encode({ 1: false })), b: "1.5" }))).toEqual({
    a: UNKNOWN,
    b: 1.5,
  });
});

test("a number that no float holds comes back as it was, from the wire and from stored state", () => {
  const schema = { a: optional(number, "") };
  const again = (a: unknown) =>
    decode(encodeValues(schema, decodeValues(schema, encode({ a }, { useBigInt64: true }))));
  expect([2n ** 53n + 1n, 2 ** 70, "0.10000000000000000001", 2n ** 40n].map(again)).toEqual(
    ["9007199254740993", "1180591620717411303424", "0.10000000000000000001", 2 ** 40].map((a) => ({ a })),
  );
  expect(parseExactJson('{"a":[9007199254740993,1234567890123456],"b":"\\",12345678901234567"}')).toEqual({
    a: ["9007199254740993", 1234567890123456],
    b: '",12345678901234567',
  });
  expect(() => decodeValues(schema, encode(JSON.parse('{"__proto__":1}')))).toThrow("cannot be a key");
});

test("old state goes through each upgrader, and newer state is refused", () => {
  const resource = {
    name: "thing",
    schema: { name: optional(string, ""), size: defaulted(number, 3, "") },
    upgraders: [({ title }: any) => ({ label: title }), ({ label }: any) => ({ name: label })],
  };
  expect(upgradeState(resource, 0, { title: "a" })).toEqual({ name: "a", size: 3 });
  expect(upgradeState(resource, 1, { label: "b" })).toEqual({ name: "b", size: 3 });
  expect(() => upgradeState(resource, 3, {})).toThrow("Upgrade the provider");
});

test("durations", () => {
  expect(["90s", "1h30m", "250ms", "1.5m", "30"].map(parseDuration)).toEqual([
    90_000, 5_400_000, 250, 90_000, 30_000,
  ]);
  for (const bad of ["", "0s", "-1s", "5 m", "1d", "9999h"])
    expect(() => parseDuration(bad)).toThrow("is not a duration");
});
