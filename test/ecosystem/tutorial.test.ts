// Follows docs/tutorial.md as it is written. Only its first step, which installs packages, may contact npm's registry.
import { cpSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { isolatedEnv, ROOT } from "../../scripts/engine";
import { packBuild } from "../support/packages";
import { scratchFolder, start, succeeded, testIf, until, writeFiles } from "../support/process";
import { ENGINE } from "../support/workspace";

const TUTORIAL = readFileSync(join(ROOT, "docs/tutorial.md"), "utf8");

/** Each block, with the file that the sentence before it names last. */
const BLOCKS = [...TUTORIAL.matchAll(/(?:`([\w./]+)`)?[^`\n]*\n\n```(\w+)\n([^]*?)```/g)].map(
  ([, file, language, code]) => ({ file, language, code }),
);

// The one test runs every command of the tutorial, which comes close to the usual limit on a busy machine.
jest.setTimeout(600_000);

const testUpToNode22 = testIf(
  parseInt(process.versions.node) <= 22,
  "the tutorial's cdktf-cli needs a compiler after Node 22",
);

testUpToNode22(
  "the tutorial works from the tarball in an empty folder, and prints what it says",
  async () => {
    const empty = scratchFolder();
    const tarball = await packBuild();
    cpSync(tarball, join(empty, basename(tarball)));
    const [install, simulator, ...steps] = BLOCKS;
    const npm = { npm_config_prefer_offline: "true", npm_config_audit: "false" };
    succeeded(await start("bash", ["-ec", install.code], empty, { ...process.env, ...npm }).done);

    const project = join(empty, "my-astra");
    const env = {
      ...isolatedEnv(ENGINE, empty),
      npm_config_offline: "true",
      npm_config_update_notifier: "false",
    };
    writeFiles(project, { "simulator.env": "" });
    start("bash", ["-c", simulator.code], project, env);
    await until(() => readFileSync(join(project, "simulator.env"), "utf8").includes("ASTRA_TOKEN"));

    let variables = "";
    let output = "";
    for (const { file, language, code } of steps) {
      if (language === "text") for (const line of code.trim().split("\n")) expect(output).toContain(line);
      else if (language !== "sh") writeFiles(project, { [file]: code });
      else {
        // No terminal is there to approve a deploy.
        const script = variables + code.replace("cdktf deploy", "cdktf deploy --auto-approve");
        const result = await start("bash", ["-ec", script], project, env).done;
        if (/--fail-on|drift|--policy/.test(code)) expect(result.code).toBe(2);
        else succeeded(result);
        output = result.text;
        variables += (code.match(/^(source|export) .*\n/gm) ?? []).join("");
      }
    }

    const access = succeeded(
      await start("bash", ["-c", `${variables}npx cdktf-astra access --format json`], project, env).done,
    );
    expect(JSON.parse(access.stdout).principals.map((it: any) => `${it.name} ${it.role}`)).toEqual([
      "owner@example.com owner",
      "jo@example.com admin",
      "contractor@example.com null",
    ]);
    const secrets = [
      "terraform.astra.tfstate",
      "kubeconfigs/prod.yaml",
      "simulator.env",
      "nightly-drift.token",
    ];
    const ignored = await start(
      "bash",
      ["-c", `git init -q && git check-ignore ${secrets.join(" ")}`],
      project,
      env,
    ).done;
    expect(ignored.stdout.trim().split("\n")).toEqual(secrets);
  },
);
