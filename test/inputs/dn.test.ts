import fc from "fast-check";
import { checkDn, findsDn, firstCommonName, isDn, sameDn } from "../../providers/astra/inputs/dn";

const value = fc
  .array(fc.constantFrom("a", "b", "é", "ж", "日", ",", "+", '"', "\\", "=", "x y", ";", "<", "#"), {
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
      : text.replace(/[,+"\\;<#]/g, "\\$&");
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

test("a space at a value's edge counts if it is escaped or quoted", () => {
  for (const spelling of ["CN=\\ a\\ ,DC=b", "CN= \\20a\\20  ,DC=b", 'CN=" a " , DC=b']) {
    expect([firstCommonName(spelling), sameDn(spelling, "CN=a,DC=b")]).toEqual([" a ", false]);
  }
  expect(firstCommonName("CN=a\\\\ ,DC=b")).toBe("a\\");
});

test.each([
  ...["", "Engineering", "CN=Smith, Jo,DC=a", "CN=a,", "CN=a\\", "CN=,DC=a", "CN=a,,DC=b", "LDAP://CN=a"],
  ...[
    "CN=Ops;OU=Groups;DC=example;DC=com",
    'CN=a"b',
    'CN="a',
    "CN=<name>",
    "CN=#Sales",
    "CN=a\\q",
    "CN=\\c3",
  ],
  ...["CN=a\r", "CN=a\n", "\tCN=a", "CN=a,\nDC=b", "CN=a\u200b", "\uFEFFCN=a", "CN=a\u00a0", "CN=a\0"],
])("%j is not a DN", (text) => {
  expect(() => checkDn(text)).toThrow("is not a DN");
});

test("a flawed DN differs from its correction, yet a search finds one with a line end", () => {
  expect([sameDn("cn=ops,dc=a\r", "CN=Ops,DC=a"), sameDn("cn=ops;dc=a", "CN=Ops,DC=a")]).toEqual([
    false,
    false,
  ]);
  expect([sameDn("cn=ops,dc=a\r", "CN=Ops,DC=a\r"), findsDn("cn=ops,dc=a\r", "CN=Ops, DC=a")]).toEqual([
    true,
    true,
  ]);
});

test("any text is read or refused, and nothing that is read holds a bare separator", () => {
  const text = fc.string({ unit: fc.constantFrom(...'a1=,+;\\" #\r'.split(""), "CN=", "\\2c") });
  fc.assert(
    fc.property(text, (rest) => {
      const dn = `CN=${rest}`;
      if (!isDn(dn)) return expect(() => checkDn(dn)).toThrow("is not a DN");
      expect(dn.replace(/\\./g, "x").replace(/"[^"]*"/g, "x")).not.toMatch(/[;"\r]|^CN= *#/);
      expect(sameDn(dn, dn.toLowerCase())).toBe(true);
    }),
    { seed: 1, numRuns: 3000 },
  );
});

test("a DN past Astra's limit is refused, and not repeated", () => {
  checkDn(`CN=${"a".repeat(2045)}`);
  expect(() => checkDn(`CN=${"a".repeat(10_000_000)}`)).toThrow(
    /^.{0,99}over Astra's limit of 2048 characters/,
  );
});
