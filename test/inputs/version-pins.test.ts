import { MANIFEST, PROVIDER_ADDRESS } from "../../lib/install/package";
import { requireNoOlderPin } from "../../lib/install/version-pins";
import { scratchFolder, writeFiles } from "../support/process";

const pin = (version: string, source = PROVIDER_ADDRESS) =>
  `terraform {\n required_providers {\n astra = {\n version = "${version}"\n source = "${source}"\n }\n }\n}\n`;

function complaint(files: Record<string, string>) {
  const folder = scratchFolder();
  writeFiles(folder, files);
  try {
    return requireNoOlderPin(".", { folder, env: {} });
  } catch (error: any) {
    return error.message;
  }
}

test.each(["0.1.0", "= 0.1", "~> 0.1.0", ">= 0.1, < 0.2", "<= 0.1.9", `!= ${MANIFEST.version}`, "> 99"])(
  "the pin %j is told what to change",
  (version) => {
    expect(complaint({ "main.tf": pin(version) })).toMatch(`main.tf asks for version "${version}"`);
  },
);

test.each([MANIFEST.version, ">= 0.1.0", "~> 0.1", "~> 0", "!= 0.1.0, < 99", "latest"])(
  "the pin %j is left alone",
  (version) => expect(complaint({ "main.tf": pin(version) })).toBeUndefined(),
);

test("a hidden file does not count, as for the engine", () => {
  expect(complaint({ ".old.tf": pin("0.1.0") })).toBeUndefined();
});

test("comments and other providers do not count, but JSON and known modules do", () => {
  const commented = pin("0.1.0").replace("version", "# version");
  const others = { "a.tf": commented, "b.tf": `/*${pin("0.1.0")}*/`, "c.tf": pin("0.1.0", "hashicorp/null") };
  expect(complaint(others)).toBeUndefined();
  const astra = { source: PROVIDER_ADDRESS, version: "0.1.0" };
  expect(
    complaint({
      ".terraform/modules/modules.json": JSON.stringify({ Modules: [{ Dir: "." }, { Dir: "people" }] }),
      "people/versions.tf.json": JSON.stringify({ terraform: { required_providers: { astra } } }),
    }),
  ).toMatch(new RegExp(`^people/versions.tf.json asks[^]*write version = "${MANIFEST.version}"`));
});
