import { readFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { ROOT } from "../../scripts/engine";
import { filesUnder } from "../support/process";

const FILES = new Set(
  ["lib", "providers"].flatMap((it) => filesUnder(join(ROOT, it))).filter((it) => it.endsWith(".ts")),
);

const IMPORTS = [...FILES].flatMap((file) =>
  [...readFileSync(file, "utf8").matchAll(/(?:from |import\()"(\.[^"]*)"/g)].flatMap(([, specifier]) => {
    const target = [".ts", "/index.ts"]
      .map((end) => join(dirname(file), specifier + end))
      .find((it) => FILES.has(it));
    return target ? [[file, target].map((it) => relative(ROOT, it))] : [];
  }),
);

/** What is left once all that imports nothing, or that nothing imports, is peeled away. */
function circles(edges: string[][]): string[] {
  const [sources, targets] = [0, 1].map((side) => new Set(edges.map((edge) => edge[side])));
  const rest = edges.filter(([from, to]) => from !== to && targets.has(from) && sources.has(to));
  return rest.length < edges.length ? circles(rest) : [...new Set(rest.map((edge) => edge.join(" -> ")))];
}

test("no files import each other", () => {
  expect(IMPORTS.length).toBeGreaterThan(FILES.size);
  expect(circles(IMPORTS)).toEqual([]);
});

test("no folders import each other", () => {
  expect(circles(IMPORTS.map((edge) => edge.map(dirname)))).toEqual([]);
});
