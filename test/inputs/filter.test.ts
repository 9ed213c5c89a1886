import fc from "fast-check";
import { checkFilter, parseFilter } from "../../providers/astra/inputs/filter";

/** The tree that goes to the directory. */
function treeOf(filter: any): unknown {
  const parts = filter.filters ?? (filter.filter && [filter.filter]);
  if (!parts) return [filter.attribute, filter.value.toString()];
  return [
    { AndFilter: "&", OrFilter: "|", NotFilter: "!" }[filter.constructor.name as string],
    parts.map(treeOf),
  ];
}

const value = fc.string({
  unit: fc.constantFrom("a", "é", "日", " ", "(", ")", "*", "\\", "&", "=", ".", ";"),
});
const { tree } = fc.letrec<any>((tie) => ({
  tree: fc.oneof(
    { maxDepth: 3 },
    fc.tuple(fc.constantFrom("cn", "2.5.4.3", "cn;lang-en"), value),
    fc.tuple(fc.constantFrom("&", "|"), fc.array(tie("tree"), { minLength: 1, maxLength: 3 })),
    fc.tuple(fc.constant("!"), fc.array(tie("tree"), { minLength: 1, maxLength: 1 })),
  ),
}));

function spell([head, rest]: any, hex: boolean, gap: string): string {
  if (Array.isArray(rest)) return `(${head}${gap}${rest.map((it) => spell(it, hex, gap) + gap).join("")})`;
  const escape = (text: string) => Buffer.from(text).toString("hex").replace(/../g, "\\$&");
  return `(${head}=${hex ? escape(rest) : rest.replace(/[()*\\]/g, escape)})`;
}

test("every spelling gives the same tree, and none survives the loss of a parenthesis", () => {
  fc.assert(
    fc.property(tree, fc.boolean(), fc.constantFrom("", " "), fc.nat(), (wanted, hex, gap, pick) => {
      const text = spell(wanted, hex, gap);
      expect(treeOf(parseFilter(text))).toEqual(wanted);
      const places = [...text.matchAll(/[()]/g)].map(({ index }) => index);
      const at = places[pick % places.length]!;
      expect(() => checkFilter(text.slice(0, at) + text.slice(at + 1))).toThrow("is not an LDAP filter");
    }),
    { seed: 1, numRuns: 500 },
  );
});

test.each([
  ...[
    "",
    "objectClass=user",
    "((objectClass=User))",
    "(cn=a*b*)",
    "(mail=*)",
    "(objectGUID=\\a1\\ff)",
    " (cn=a) ",
  ],
  ...[
    "(memberOf:1.2.840.113556.1.4.1941:=CN=a\\5c, b,DC=c)",
    "(&(cn=a)(!userAccountControl:1.2.840.113556.1.4.803:=2))",
  ],
])("%j is a filter", (text) => {
  expect(() => checkFilter(text)).not.toThrow();
});

test.each([
  ["(&(objectClass=user)(cn=a)", "never closed"],
  ["(objectGUID=", "never closed"],
  ["(cn=a))", "closes nothing"],
  ["(cn=a)\n", "trimspace()"],
  ["(cn=a)(cn=b)", "several need"],
  ["((cn=a)(cn=b))", "several need"],
  ["(cn=a)x", "each part"],
  ["(&(!(&(a=b))(c=d)))", "each part"],
  ["(!(a=b)(c=d))", "each part"],
  ["(cn)", "each part"],
  ["()", "each part"],
  ["(cn=a\\, b)", "two hex digits"],
  [`${"(!".repeat(65)}(a=b)${")".repeat(65)}`, "deeper than the limit of 64"],
  ["(".repeat(1_000_000), "over the limit of 16384"],
])("filter %# is refused", (text, reason) => {
  expect(() => checkFilter(text)).toThrow(reason);
});
