import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../../scripts/engine";
import { filesUnder, readJson } from "../support/process";

const manifest = readJson(join(ROOT, "package.json"));
const textUnder = (...folders: string[]) =>
  folders.flatMap((it) => filesUnder(join(ROOT, it))).map((file) => readFileSync(file, "utf8"));

describe("the design card", () => {
  const product = textUnder("lib", "providers");

  test.each(["cdktf", "constructs", "@cdktf/provider-null", "undici", "zod"])(
    "%s is declared, and the product imports more than its types",
    (name) => {
      expect({ ...manifest.dependencies, ...manifest.peerDependencies }).toHaveProperty([name]);
      const importsValue = new RegExp(`^import (?!type )[^;]* from "${name}(/[^"]*)?";`, "m");
      expect(product.some((source) => importsValue.test(source))).toBe(true);
    },
  );

  test("jest is declared, and runs the tests", () => {
    expect(manifest.devDependencies).toHaveProperty("jest");
    expect(manifest.scripts.test).toMatch(/\bjest$/);
  });

  test("undici is the provider's only HTTP client", () => {
    const other = /\bfetch\(|from "node:https"|import \{[^}]*\b(request|get)\b[^}]*\} from "node:http"/;
    expect(textUnder("providers", "lib/cli").filter((source) => other.test(source))).toEqual([]);
  });

  test("the top level has its eight entries", () => {
    const entries = "package.json tsconfig.json cdktf.json lib providers examples test README.md".split(" ");
    expect(entries.filter((it) => !existsSync(join(ROOT, it)))).toEqual([]);
  });
});

test.each(["undici", "yaml"])("%s is pinned exactly, since we reach into its internals", (name) => {
  expect(manifest.dependencies[name]).toMatch(/^\d+\.\d+\.\d+$/);
});

test("the changelog and the docs' install commands name the version in package.json", () => {
  expect(/^## (.*)/m.exec(readFileSync(join(ROOT, "CHANGELOG.md"), "utf8"))![1]).toBe(manifest.version);
  const installed = textUnder("docs").flatMap((page) =>
    [...page.matchAll(/npm install .*cdktf-astra-control-(.*)\.tgz/g)].map(([, version]) => version),
  );
  expect(new Set(installed)).toEqual(new Set([manifest.version]));
});
