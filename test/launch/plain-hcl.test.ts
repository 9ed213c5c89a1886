import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { MANIFEST, PROVIDER_ADDRESS } from "../../lib/install/package";
import { issueCertificate } from "../../lib/simulator";
import { ROOT } from "../../scripts/engine";
import { linkPackages } from "../support/app";
import { base64 } from "../support/astra";
import { deployEveryType } from "../support/every-type";
import { start, succeeded, testIf } from "../support/process";
import { CLI, HAS_EPHEMERAL_RESOURCES, IS_OPENTOFU, Workspace } from "../support/workspace";

const HEAD =
  'terraform {\n required_providers {\n  astra = { source = "localhost/astra-control/astra" }\n }\n}\n';

test("-chdir as install advises, a byte-order mark, a huge version, no TMPDIR and a limit on memory", async () => {
  const workspace = await Workspace.create();
  const { certificate } = await issueCertificate("CA");
  workspace.files({
    "sub/ca.pem": `\uFEFF${certificate}`,
    "sub/main.tf": `${HEAD}
      resource "astra_certificate" "it" { pem = file("ca.pem") }
      resource "astra_user" "it" {
        email    = "jo@example.com"
        password = { env = "JO_PASSWORD", version = 9007199254740993 }
      }`,
  });
  const env = { ...workspace.env, TMPDIR: "/nonexistent" };
  const shell = async (command: string, program = workspace.engine) =>
    succeeded(
      await start("sh", ["-c", `ulimit -v 4194304; "$0" ${command}`, program], workspace.dir, env).done,
    );
  await shell(/^terraform (-chdir=.*)$/m.exec((await workspace.cli("install", "sub")).stdout)![1]!);
  await shell("-chdir=sub apply -auto-approve");
  expect(workspace.astra.one("certificate").cert).toBe(base64(certificate));
  expect((await shell("-chdir=sub plan")).text).toMatch("No changes.");
  expect((await shell("drift --dir sub", CLI)).text).toMatch("No drift.");
});

test("one folder and lock file serve Linux and macOS on both processors", async () => {
  const workspace = await Workspace.create();
  await workspace.files({ "main.tf": HEAD }).init();
  const platforms = ["darwin_amd64", "darwin_arm64", "linux_amd64", "linux_arm64"];
  const plugins = join(workspace.dir, "terraform.d/plugins");
  expect(readdirSync(join(plugins, PROVIDER_ADDRESS, MANIFEST.version))).toEqual(platforms);
  const flags = platforms.map((it) => `-platform=${it}`);
  const lock = start(
    workspace.engine,
    ["providers", "lock", `-fs-mirror=${plugins}`, ...flags],
    workspace.dir,
    workspace.env,
  );
  expect(succeeded(await lock.done).text).toMatch("found no need for changes");
});

test("generated configuration for credentials and a user with a password imports them as they are", async () => {
  const workspace = await Workspace.create();
  const { astra } = workspace;
  const { id } = await astra.addUser("jo@example.com");
  await astra.addCredential(id, { cleartext: "long-enough", change: "false" }, "passwordHash");
  await astra.addCredential("bind", { bindDn: "svc", password: "password" });
  await astra.addCredential("keys", { accessKey: "a", accessSecret: "b" }, "s3");
  await astra.addCluster("prod");
  astra.takeWrites();
  const imports = [
    ["user", "jo@example.com"],
    ...["bind", "keys", "prod"].map((name) => ["credential", name]),
  ].map(([type, key], index) => `import {\n to = astra_${type}.it${index}\n id = "${key}"\n}\n`);
  await workspace.files({ "main.tf": HEAD + imports.join("") }).init();
  succeeded(await workspace.tryPlan(undefined, "-generate-config-out=generated.tf"));
  expect((await workspace.apply()).text).toMatch("4 imported, 0 added, 0 changed, 0 destroyed");
  expect(astra.takeWrites()).toEqual([]);
});

testIf(HAS_EPHEMERAL_RESOURCES && !IS_OPENTOFU, "needs Terraform 1.11, for a mock_provider with a source")(
  "terraform test applies every type to a mock provider, with the defaults that we ship",
  async () => {
    const { workspace } = await deployEveryType();
    const [, mock] = /```hcl\n(mock_provider[^]*?)```/.exec(
      readFileSync(join(ROOT, "docs/runners.md"), "utf8"),
    )!;
    linkPackages(workspace.dir);
    workspace.files({ "main.tftest.hcl": mock });
    expect(succeeded(await workspace.run("test")).text).toMatch("1 passed");
    expect(workspace.sim.requests).toEqual([]);
  },
);
