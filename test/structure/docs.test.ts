import { existsSync, readFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { ROOT } from "../../scripts/engine";
import { filesUnder, readJson } from "../support/process";

const read = (path: string) => readFileSync(path, "utf8");
const PAGES = [
  ...["README.md", "CONTRIBUTING.md", "CHANGELOG.md"].map((it) => join(ROOT, it)),
  ...filesUnder(join(ROOT, "docs")),
].filter((it) => it.endsWith(".md"));

const headingsOf = (path: string) => [...read(path).matchAll(/^#+ (.*)/gm)].map(([, heading]) => heading);
const anchorOf = (heading: string) =>
  heading
    .toLowerCase()
    .replace(/[^\w -]/g, "")
    .replaceAll(" ", "-");

const LINKS = PAGES.flatMap((page) =>
  [...read(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].map(([, file, anchor]) => ({
    page,
    anchor,
    target: file ? join(dirname(page), file) : page,
  })),
);

test("every link in the docs leads to a file, and to a heading in it", () => {
  expect(LINKS.length).toBeGreaterThan(PAGES.length);
  expect(
    LINKS.filter(
      ({ target, anchor }) =>
        !existsSync(target) || (anchor && !headingsOf(target).map(anchorOf).includes(anchor)),
    ),
  ).toEqual([]);
});

test("every link in the docs leads to a file that is in the package", () => {
  const packed = ["README.md", ...readJson(join(ROOT, "package.json")).files].map((glob: string) => {
    const pattern = glob
      .replaceAll(".", "\\.")
      .replaceAll("*", "[^/]*")
      .replace(/\{(.*)\}/, (_, list) => `(${list.replaceAll(",", "|")})`);
    return new RegExp(`^${pattern}(/|$)`);
  });
  expect(LINKS.filter(({ target }) => !packed.some((it) => it.test(relative(ROOT, target))))).toEqual([]);
});

test("each heading of the troubleshooting page is the first line of an error", () => {
  const messages = filesUnder(join(ROOT, "providers")).flatMap((file) =>
    [...read(file).matchAll(/(?:Refusal|Error|NoSingleMatch|super)\(\s*(["`])(.*?)\1,/g)].map(([, , text]) =>
      text.replace(/\$\{[^}]*\}( \$\{[^}]*\})*/g, "…"),
    ),
  );
  const headings = [...read(join(ROOT, "docs/troubleshooting.md")).matchAll(/^### (.*)/gm)].map(
    ([, it]) => it,
  );
  expect(headings.length).toBeGreaterThan(20);
  // That one is Terraform's own.
  expect(headings.filter((it) => !messages.includes(it))).toEqual([
    "Provider produced inconsistent final plan",
  ]);
});
