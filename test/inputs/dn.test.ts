import fc from "fast-check";
import { checkDn, firstCommonName, sameDn } from "../../providers/astra/inputs/dn";

const value = fc
  .array(fc.constantFrom("a", "b", "é", "ж", "日", ",", "+", '"', "\\", "=", "x y"), {
    minLength: 1,
    maxLength: 4,
  })
  .map((it) => it.join(""));
const names = fc.array(fc.tuple(fc.constantFrom("cn", "ou", "dc"), value), { minLength: 1, maxLength: 3 });
const style = fc.record({
  upper: fc.boolean(),
  space: fc.constantFrom("", " ", "  "),
  escape: fc.constantFrom("backslash", "hex", "quotes"),
  form: fc.constantFrom("NFC", "NFD"),
});

function spell(parts: [string, string][], { upper, space, escape, form }: any) {
  const escaped = (text: string) => {
    if (escape === "quotes") return `"${text.replace(/["\\]/g, "\\$&")}"`;
    return escape === "hex"
      ? Buffer.from(text).toString("hex").replace(/../g, "\\$&")
      : text.replace(/[,+"\\]/g, "\\$&");
  };
  const text = parts
    .map(([type, it]) => `${type}${space}=${space}${escaped(it.normalize(form))}`)
    .join(`${space},${space}`);
  return upper ? text.toUpperCase() : text;
}

test("two spellings are equal exactly when they name the same entry", () => {
  fc.assert(
    fc.property(names, names, style, style, (one, another, left, right) => {
      checkDn(spell(one, left));
      expect(sameDn(spell(one, left), spell(one, right))).toBe(true);
      expect(sameDn(spell(one, left), spell(another, right))).toBe(
        JSON.stringify(one) === JSON.stringify(another),
      );
    }),
    { seed: 1, numRuns: 500 },
  );
});

test("separators and inner spaces count, and the order within a multi-valued name does not", () => {
  expect(sameDn("CN=a\\,OU=b", "CN=a,OU=b")).toBe(false);
  expect(sameDn("CN=a b", "CN=ab")).toBe(false);
  expect(sameDn("CN=a+OU=b,DC=c", "ou=B + cn=A,dc=C")).toBe(true);
  expect(sameDn("CN=ΟΔΟΣ", "cn=οδοσ")).toBe(true);
  // These are different groups in a directory, so moving from one to the other must show in a plan.
  expect(sameDn("CN=admın", "CN=admin")).toBe(false);
  expect(sameDn("CN=Maße", "CN=Masse")).toBe(false);
  expect(firstCommonName("OU=x,CN=Smith\\, Jo,CN=Users")).toBe("Smith, Jo");
});

test.each(["", "Engineering", "CN=Smith, Jo,DC=a", "CN=a,", "CN=a\\"])("%j is not a DN", (text) => {
  expect(() => checkDn(text)).toThrow("is not a DN");
});
