// The tools that teams run Terraform with.
import { chmodSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { installFromCondaForge } from "../../scripts/engine";
import { linkPackages } from "../support/app";
import { directory } from "../support/blocks";
import { start, succeeded, testWithCondaForge, writeFiles } from "../support/process";
import { CLI, ENGINE, ref, Workspace } from "../support/workspace";

testWithCondaForge(
  "Terragrunt works by the route that install names, and its cache holds no only copy",
  async () => {
    const terragrunt = installFromCondaForge("terragrunt", "1.0.6", "terragrunt");
    const workspace = await Workspace.create();
    const { dir, astra } = workspace;
    const env = {
      ...workspace.env,
      TG_TF_PATH: ENGINE,
      TG_NON_INTERACTIVE: "true",
      npm_config_offline: "true",
      npm_config_update_notifier: "false",
    };
    linkPackages(dir);
    writeFiles(dir, {
      "node_modules/.bin/cdktf-astra": `#!/bin/sh\nexec node ${CLI} "$@"\n`,
      "package.json": "{}",
    });
    chmodSync(join(dir, "node_modules/.bin/cdktf-astra"), 0o755);
    const unit = join(dir, "unit");
    const configure = (setting: object, value_file = "ci.token") => {
      const blocks = {
        ...directory(setting),
        "astra_token.ci": {
          user_id: astra.one("user", { authProvider: "local" }).id,
          name: "ci",
          value_file,
        },
      };
      const resource: any = {};
      for (const [address, block] of Object.entries(blocks))
        (resource[address.split(".")[0]] ??= {})[address.split(".")[1]] = block;
      const terraform = {
        required_providers: { astra: { source: "localhost/astra-control/astra" } },
        backend: { local: { path: join(dir, "state") } },
      };
      writeFiles(unit, { "main.tf.json": JSON.stringify({ terraform, resource }) });
    };
    const apply = () => start(terragrunt, ["apply", "-auto-approve", "-no-color"], unit, env).done;

    configure({});
    writeFiles(unit, { "terragrunt.hcl": "" });
    const { stdout } = succeeded(await workspace.cli("install", "unit"));
    writeFiles(unit, { "terragrunt.hcl": /^terraform \{\n {2}exclude[^]*?^\}/m.exec(stdout)![0] });
    succeeded(await apply());
    configure({ connection_host: "ad2.example.com", allow_reset: true });
    succeeded(await apply());
    expect(astra.ldap.currentConfig.connectionHost).toBe("ad2.example.com");

    configure({ connection_host: "ad2.example.com" }, ref('abspath("ci.token")'));
    expect((await apply()).text).toMatch(/is in Terragrunt's cache.*get_terragrunt_dir/);
    rmSync(join(unit, ".terragrunt-cache"), { recursive: true });
    expect(readFileSync(join(unit, "ci.token"), "utf8")).toMatch(/^\S{20,}$/);
    expect(readdirSync(join(unit, "astra-recovery"))).toEqual([
      ".gitignore",
      expect.stringMatching(/^ldap-/),
    ]);
  },
);

testWithCondaForge(
  "an HCL export passes tflint, and git stages none of the docs' secret files there",
  async () => {
    const tflint = installFromCondaForge("tflint", "0.62.1", "tflint");
    const workspace = await Workspace.create();
    await workspace.astra.addUser("jo@example.com", "viewer");
    succeeded(await workspace.cli("export", "--format", "hcl", "--out", "out"));
    const out = join(workspace.dir, "out");
    const env = { ...workspace.env, PATH: `${dirname(tflint)}${delimiter}${process.env.PATH}` };
    expect(await start("tflint", [], out, env).done).toMatchObject({ code: 0, stdout: "" });

    const secrets = [
      "nightly-drift.token",
      "kubeconfigs/prod.yaml",
      "service-account.json",
      "astra.nlf",
      "config.yaml",
      "prod.tfvars",
      "saved.tfplan",
      "plan.json",
    ];
    writeFiles(out, Object.fromEntries(secrets.map((name) => [name, "secret"])));
    const staged = succeeded(
      await start("sh", ["-c", "git init -q && git add -A && git ls-files"], out, env).done,
    );
    expect(staged.stdout.trim().split("\n")).toEqual([
      ".gitignore",
      ".terraform.lock.hcl",
      "README.md",
      "imports.tf",
      "main.tf",
    ]);
  },
);
