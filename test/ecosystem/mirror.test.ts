import { once } from "node:events";
import { existsSync, readFileSync, renameSync } from "node:fs";
import { createServer } from "node:https";
import type { AddressInfo } from "node:net";
import { basename, join } from "node:path";
import { PLATFORM } from "../../lib/install/install";
import { MANIFEST, PROVIDER_ADDRESS } from "../../lib/install/package";
import { issueCertificate } from "../../lib/simulator";
import { cdktf } from "../support/app";
import { testWithFullBuilds } from "../support/packages";
import { atEnd, readJson, scratchFolder, start, succeeded } from "../support/process";
import { buildingCli, copyHclExample, expectExampleRunsWithoutNode } from "../support/standalone";
import { ENGINE, Workspace } from "../support/workspace";

const { version } = MANIFEST;
let built: Promise<{ folder: string; cliConfig: string }> | undefined;

/** A mirror of every platform, and the CLI configuration that the command prints for it. */
const fullMirror = () =>
  (built ??= (async () => {
    const folder = scratchFolder();
    const { stdout } = await buildingCli(folder, ["mirror", "--out", "."]);
    return { folder, cliConfig: stdout.slice(stdout.indexOf("provider_installation")) };
  })());

function useCliConfig(workspace: Workspace, config: string) {
  workspace.files({ terraformrc: config });
  workspace.env.TF_CLI_CONFIG_FILE = join(workspace.dir, "terraformrc");
}

for (const engine of new Set([ENGINE, process.env.TEST_OPENTOFU ?? ENGINE])) {
  testWithFullBuilds(
    `${basename(engine)} installs from a mirror over HTTPS, and runs without Node`,
    async () => {
      const { folder } = await fullMirror();
      const issuer = await issueCertificate("Mirror CA");
      const { certificate: cert, privateKey: key } = await issueCertificate("localhost", {
        issuer,
        server: true,
      });
      const server = createServer({ cert, key }, ({ url = "" }, reply) => {
        const path = join(folder, url);
        if (existsSync(path))
          reply
            .writeHead(200, {
              "content-type": url.endsWith(".json") ? "application/json" : "application/zip",
            })
            .end(readFileSync(path));
        else reply.writeHead(404).end();
      });
      await once(server.listen(0, "127.0.0.1"), "listening");
      atEnd(() => server.close());
      const url = `https://127.0.0.1:${(server.address() as AddressInfo).port}/`;

      const workspace = (await Workspace.create({}, engine)).files({ "mirror-ca.pem": issuer.certificate });
      workspace.env.SSL_CERT_FILE = join(workspace.dir, "mirror-ca.pem");
      useCliConfig(workspace, `provider_installation {\n  network_mirror {\n    url = "${url}"\n  }\n}\n`);
      copyHclExample(workspace);
      await expectExampleRunsWithoutNode(workspace);
    },
  );
}

testWithFullBuilds(
  "a second build has the same bytes, and a mirror in terraform.d fits the lock file of install",
  async () => {
    const { folder } = await fullMirror();
    const workspace = await Workspace.create();
    copyHclExample(workspace);
    await buildingCli(workspace.dir, [
      "install",
      ".",
      "--standalone",
      "--platform",
      "linux_amd64",
      "--platform",
      "linux_arm64",
    ]);
    const lock = readFileSync(join(workspace.dir, ".terraform.lock.hcl"), "utf8");
    const { archives } = readJson(join(folder, PROVIDER_ADDRESS, `${version}.json`));
    for (const { hashes } of Object.values<any>(archives)) expect(lock).toContain(hashes[0]);

    renameSync(join(workspace.dir, "terraform.d"), join(workspace.dir, "unused"));
    await buildingCli(workspace.dir, ["mirror", "--out", "terraform.d/plugins", "--platform", PLATFORM], {
      TZ: "Asia/Tokyo",
    });
    const zipIn = (root: string) => readFileSync(join(root, PROVIDER_ADDRESS, archives[PLATFORM].url));
    expect(zipIn(join(workspace.dir, "terraform.d/plugins")).equals(zipIn(folder))).toBe(true);
    await expectExampleRunsWithoutNode(workspace);
  },
);

testWithFullBuilds("cdktf get generates Python bindings from a filesystem mirror", async () => {
  const workspace = await Workspace.create();
  useCliConfig(workspace, (await fullMirror()).cliConfig);
  const project = {
    language: "python",
    app: "python3 main.py",
    sendCrashReports: "false",
    codeMakerOutput: "imports",
    terraformProviders: [`${PROVIDER_ADDRESS}@${version}`],
  };
  workspace.files({ "cdktf.json": JSON.stringify(project) });
  succeeded(await cdktf(workspace, "get"));
  const bindings = join(workspace.dir, "imports/astra");
  expect(readFileSync(join(bindings, "role_binding/__init__.py"), "utf8")).toMatch(
    /^class RoleBinding\([^]*role_constraints/m,
  );
  expect(readFileSync(join(bindings, "provider/__init__.py"), "utf8")).toMatch(/^class AstraProvider\(/m);
  succeeded(await start("python3", ["-m", "compileall", "-q", bindings], workspace.dir, workspace.env).done);
});
