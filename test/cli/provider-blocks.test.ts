import { readProviderBlocks } from "../../lib/cli/terraform/provider-blocks";
import { scratchFolder, writeFiles } from "../support/process";

function read(files: Record<string, string>) {
  const folder = scratchFolder();
  writeFiles(folder, files);
  const blocks = readProviderBlocks(folder, { TF_VAR_host: "https://a.example.com" });
  return blocks && Object.fromEntries(blocks);
}

const REQUIRED = (name: string) =>
  `terraform {\n required_providers {\n ${name} = { source = "localhost/astra-control/astra" }\n }\n}\n`;
const block = (body: string) => `provider "astra" {\n${body}\n}\n`;
const json = (astra: unknown) => ({ "cdk.tf.json": JSON.stringify({ provider: { astra } }) });

test("plain values are read from HCL and JSON, also as Windows saves them", () => {
  const hcl =
    REQUIRED("astra") +
    block("  # why\n  endpoint = var.host\n  max_retries = 2 # few") +
    block('alias = "b"');
  const wanted = { astra: { endpoint: "https://a.example.com", max_retries: 2 }, "astra.b": {} };
  expect(read({ "main.tf": `\uFEFF${hcl.replaceAll("\n", "\r\n")}` })).toEqual(wanted);
  expect(
    read(
      json([
        { endpoint: "${var.host}", max_retries: 2 },
        { alias: "b", "//": "why" },
      ]),
    ),
  ).toEqual(wanted);
  expect(read({ "main.tf": 'provider "astra" {}' })).toEqual({ astra: {} });
});

test("a hidden file is no configuration, as for the engine", () => {
  const old = block('endpoint = "https://old.example.com"');
  expect(read({ "main.tf": block(""), ".old.tf": old, ".old.tofu": old })).toEqual({ astra: {} });
});

test.each([
  ["a local value", { "main.tf": block("endpoint = local.host") }],
  ["a template", { "main.tf": block('endpoint = "${var.host}.example.org"') }],
  ["a template in JSON", json({ endpoint: "https://${var.host}" })],
  ["a variable that is not in the environment", { "main.tf": block("endpoint = var.other") }],
  ["a variable that a file may set", { "main.tf": block("endpoint = var.host"), "prod.auto.tfvars": "" }],
  ["a variable that a hidden file may set", { "main.tf": block("endpoint = var.host"), ".auto.tfvars": "" }],
  ["a value that Terraform would convert", json({ insecure_skip_verify: "false" })],
  ["a block in a comment", { "main.tf": `/*\n${block('endpoint = "https://old.example.com"')}*/` }],
  ["a block on one line", { "main.tf": 'provider "astra" { endpoint = "https://a.example.com" }' }],
  ["an override", { "main.tf": block(""), "override.tf": block('endpoint = "https://b.example.com"') }],
  ["another local name", { "main.tf": REQUIRED("netapp") }],
  ["a file for OpenTofu", { "main.tofu": "" }],
  ["broken JSON", { "main.tf.json": "{" }],
])("%s is left to the engine", (_, files) => {
  expect(read(files)).toBeUndefined();
});
