// The variables and users that teams run Terraform with.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { localUser } from "../support/blocks";
import { start, succeeded } from "../support/process";
import { CLI, ENGINE, ref, Workspace } from "../support/workspace";

test("an object of another workspace is not unmanaged, also with an absolute TF_DATA_DIR", async () => {
  const workspace = await Workspace.create();
  workspace.env.TF_DATA_DIR = join(workspace.dir, "elsewhere/data");
  await workspace.apply(localUser("jo", "viewer", { email: `${ref("terraform.workspace")}@example.com` }));
  succeeded(await start(ENGINE, ["workspace", "new", "staging"], workspace.dir, workspace.env).done);
  await workspace.apply();
  await workspace.astra.addUser("stray@example.com");

  workspace.files({ "policy.js": "module.exports = { rule: () => [] };" });
  const options = ["--unmanaged", "--ignore", "owner@*", "--policy", "policy.js", "--format", "json"];
  const { stdout, stderr } = await workspace.cli("drift", "--dir", ".", ...options);
  expect(JSON.parse(stdout).unmanaged.map((it: any) => it.name)).toEqual(["stray@example.com"]);
  expect(stderr.match(/Reading the state of .*default/g)).toHaveLength(1);
  succeeded(await workspace.cli("export", "--unmanaged", "--dir", ".", "--format", "hcl", "--out", "out"));
  expect(readFileSync(join(workspace.dir, "out/main.tf"), "utf8").match(/\w+(?=@example)/g)).toEqual([
    "owner",
    "stray",
  ]);
});

test("doctor names a preload in NODE_OPTIONS that prints, which Terraform takes for the provider's answer", async () => {
  const workspace = await Workspace.create();
  await workspace.configure(localUser("jo", "viewer"));
  workspace.files({
    "loud.js": 'if (!process.argv[1]?.endsWith("main.js")) console.log("agent started");',
    "quiet.js": 'console.error("fine");',
  });
  workspace.env.NODE_OPTIONS = `--require ${join(workspace.dir, "loud.js")}`;
  expect((await workspace.tryPlan()).text).toMatch("Unrecognized remote plugin message");
  expect(await workspace.cli("doctor")).toMatchObject({
    code: 1,
    text: expect.stringMatching(/NODE_OPTIONS.*prints.*NODE_OPTIONS= /),
  });

  workspace.env.NODE_OPTIONS = `--require ${join(workspace.dir, "quiet.js")}`;
  succeeded(await workspace.tryPlan());
  succeeded(await workspace.cli("doctor"));
});

test("a user with no home can apply, and is told that ~ means nothing", async () => {
  const workspace = await Workspace.create();
  const { endpoint, accountId, token } = workspace.sim;
  // What Node does for a user whom neither HOME nor /etc/passwd knows.
  const homeless =
    'require("os").homedir = () => { throw Object.assign(new Error("uv_os_homedir returned ENOENT"), { code: "ERR_SYSTEM_ERROR" }); };';
  workspace.files({
    "homeless.js": homeless,
    "config.yaml": `headers:\n  Authorization: Bearer ${token}\nuid: ${accountId}\nastra_project: astra.invalid\n`,
  });
  workspace.env.NODE_OPTIONS = `--require ${join(workspace.dir, "homeless.js")}`;
  delete workspace.env.HOME;
  delete workspace.env.ASTRA_TOKEN;
  expect((await workspace.tryPlan(localUser("jo", "viewer"))).text).toMatch("Missing API token");
  workspace.provider = { endpoint, token };
  await workspace.apply(localUser("jo", "viewer"));
  const withFile = localUser("jo", "viewer", { password: { file: "~/password" } });
  expect((await workspace.tryPlan(withFile)).text).toMatch(/"~\/password".*no home folder/);
});

test("a command that is given absolute paths runs in a folder that was deleted", async () => {
  const workspace = await Workspace.create();
  await workspace.apply(localUser("jo", "viewer"));
  const script = 'mkdir gone && cd gone && rmdir ../gone && exec "$0" "$1" access --dir "$2"';
  const args = ["-c", script, process.execPath, CLI, workspace.dir];
  expect(succeeded(await start("sh", args, workspace.dir, workspace.env).done).text).toMatch(
    "jo@example.com",
  );
});
