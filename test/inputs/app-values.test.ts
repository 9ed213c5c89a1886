import { checkRe2 } from "../../providers/astra/inputs/re2";
import { parseConfig, requireFit, sameConfig } from "../../providers/astra/inputs/setting-config";

test.each([
  ["*postgres*", "leave out each *"],
  ["mysql(", "missing closing )"],
  ["^(?!x)", "no look-ahead"],
  ["(a)\\1", "back-references"],
])("the hook filter %s is refused", (pattern, message) => expect(checkRe2(pattern)).rejects.toThrow(message));

test.each(["postgres", "(?i)^mysql-[[:digit:]]+$", "(?P<name>db)\\z"])(
  "the hook filter %s is taken, whether or not JavaScript reads it",
  (pattern) => expect(checkRe2(pattern)).resolves.toBeUndefined(),
);

test("a setting's JSON may start with a byte-order mark", () => {
  expect(parseConfig('\uFEFF{"port":25}')).toEqual({ port: 25 });
  expect(sameConfig('\uFEFF{"port":25}', '{ "port": 25 }')).toBe(true);
});

test("a schema's pattern with needless backslashes is checked, and one that JavaScript cannot read is left to Astra", async () => {
  const fit = (pattern: string, name: string) =>
    requireFit("it", { name }, { properties: { name: { type: "string", pattern } } });
  await expect(fit("^[a-z\\-\\_]+$", "a-b_c")).resolves.toBeUndefined();
  await expect(fit("^[a-z\\-\\_]+$", "A")).rejects.toThrow("name: ");
  await expect(fit("(?i)^a$", "A")).resolves.toBeUndefined();
});
