import { encode, ExtData } from "@msgpack/msgpack";
import fc from "fast-check";
import { astraProvider } from "../../providers/astra/provider";
import { decodeValues, encodeValues } from "../../providers/plugin/codec";
import { defaulted, number, optional, string, type Type } from "../../providers/plugin/schema";
import { parseDuration } from "../../providers/plugin/timeouts";
import { upgradeState } from "../../providers/plugin/upgrade";
import { mapFields, UNKNOWN } from "../../providers/plugin/values";

function valuesOf(type: Type): fc.Arbitrary<any> {
  if (type.kind === "object") return fc.record(mapFields(type.schema, (it) => maybe(it.type)));
  if (type.kind === "map")
    return fc.dictionary(
      fc.string().filter((key) => key !== "__proto__"),
      maybe(type.element),
      { maxKeys: 3 },
    );
  if (type.kind === "list" || type.kind === "set") return fc.array(maybe(type.element), { maxLength: 3 });
  return {
    string: fc.string({ unit: "grapheme" }),
    number: fc.oneof(fc.integer(), fc.double({ noNaN: true, min: 1e-3 })),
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
