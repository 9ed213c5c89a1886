import { existsSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { App, TerraformStack } from "cdktf";
import { AstraProvider } from "../../lib";
import { MANIFEST, PROVIDER_ADDRESS } from "../../lib/install/package";
import { filesUnder, readJson, scratchFolder, start, succeeded, writeFiles } from "../support/process";
import { expectOneError, Workspace } from "../support/workspace";

const { version } = MANIFEST;
const contentsOf = (folder: string) =>
  new Map(filesUnder(folder).map((file) => [basename(file), readFileSync(file).toString("base64")]));

test("a mirror keeps its other versions and platforms, and never replaces a different build", async () => {
  const workspace = await Workspace.create();
  const folder = join(workspace.dir, "mirror", PROVIDER_ADDRESS);
  const mirror = (platform: string) => workspace.cli("mirror", "--out", "mirror", "--platform", platform);
  writeFiles(folder, { "index.json": '{ "versions": { "0.1.0": {} } }' });
  succeeded(await mirror("darwin_arm64"));
  succeeded(await mirror("darwin_amd64"));
  const written = contentsOf(folder);
  workspace.env.TZ = "Pacific/Auckland";
  succeeded(await workspace.launchCli("mirror", "--out", "mirror", "--platform", "darwin_arm64"));
  expect(contentsOf(folder)).toEqual(written);
  expect(Object.keys(readJson(join(folder, "index.json")).versions)).toEqual(["0.1.0", version]);
  expect(Object.keys(readJson(join(folder, `${version}.json`)).archives)).toEqual([
    "darwin_amd64",
    "darwin_arm64",
  ]);
  const sums = `terraform-provider-astra_${version}_SHA256SUMS`;
  expect(
    succeeded(await start("shasum", ["-a", "256", "-c", sums], folder, process.env).done).stdout.match(
      /: OK/g,
    ),
  ).toHaveLength(2);

  for (const [content, message] of [
    ['{ "archives": { "darwin_arm64": { "url": "a.zip", "hashes": ["h1:other"] } } }', "a different build"],
    ["<html>", "is not an index"],
  ]) {
    writeFiles(folder, { [`${version}.json`]: content });
    const before = contentsOf(folder);
    expectOneError(await mirror("darwin_arm64"), message);
    expect(contentsOf(folder)).toEqual(before);
  }
});

test("install: false on any provider leaves the plugin and its lock entry alone", () => {
  const outdir = scratchFolder();
  const lock = `provider "${PROVIDER_ADDRESS}" {\n  version = "${version}"\n  hashes = ["h1:mirror"]\n}\n`;
  writeFiles(outdir, { "stacks/main/.terraform.lock.hcl": lock });
  const app = new App({ outdir });
  const stack = new TerraformStack(app, "main");
  new AstraProvider(stack, "astra", { install: false });
  new AstraProvider(stack, "other", { alias: "other" });
  app.synth();
  expect(readFileSync(join(outdir, "stacks/main/.terraform.lock.hcl"), "utf8")).toBe(lock);
  expect(existsSync(join(outdir, "stacks/main/terraform.d"))).toBe(false);
});
