// Each case is a way in which a gate could judge another plan than the one that will be applied.
import { existsSync, rmSync } from "node:fs";
import { join } from "node:path";
import { linkPackages } from "../support/app";
import { Astra, kubeconfig } from "../support/astra";
import { licenseAndMail, localUser } from "../support/blocks";
import { jsonOf } from "../support/every-type";
import { deployed } from "../support/people";
import { readJson, succeeded } from "../support/process";
import { ref, testWithOpenTofu, Workspace } from "../support/workspace";

const review = (workspace: Workspace, ...args: string[]) =>
  jsonOf(workspace, "review", "--fail-on", "escalation:admin", ...args);

const app = (role: string, options = "") => `
const { App, TerraformStack } = require("cdktf");
const { AstraProvider, User } = require("cdktf-astra-control");
const app = new App({ ${options} });
const stack = new TerraformStack(app, "main");
new AstraProvider(stack, "astra");
new User(stack, "jo", { email: "jo@example.com" }).grant("${role}");
app.synth();
`;

test("review judges only what this run synthesized, also after an HCL synth and with an absolute TF_DATA_DIR", async () => {
  const workspace = await Workspace.create();
  const project = { app: "node main.js" };
  linkPackages(workspace.dir);
  workspace.env.TF_DATA_DIR = join(workspace.dir, "data");
  workspace.files({
    "cdktf.json": JSON.stringify(project),
    "main.js": app("viewer"),
    "cdktf.out/stacks/main/cdk.tf": 'resource "astra_user" "jo" {\n  email = "jo@example.com"\n}\n',
  });
  expect((await review(workspace)).code).toBe(0);

  workspace.files({ "main.js": app("owner", 'outdir: "build"') });
  const stale = await workspace.cli("review", "--fail-on", "escalation:admin");
  expect([stale.code, stale.stdout]).toEqual([1, ""]);
  expect(stale.stderr).toMatch(/did not write cdktf.out\/manifest.json.*set "output" in cdktf.json/s);

  workspace.files({ "cdktf.json": JSON.stringify({ ...project, output: "build" }) });
  expect((await review(workspace)).verdict.failed).toEqual(["escalation:admin"]);
});

test("Terraform's own variables cannot narrow or change the plan, and its input variables still work", async () => {
  const workspace = await deployed(localUser("jo", "viewer"));
  await workspace.configure({
    ...localUser("jo", "viewer"),
    ...localUser("sam", ref("var.role")),
    "variable.role": {},
  });
  workspace.files({ "my vars.tfvars": 'role = "admin"\n' });
  Object.assign(workspace.env, {
    TF_CLI_ARGS: "-no-color -var-file 'my vars.tfvars'",
    TF_CLI_ARGS_plan: "-target astra_user.jo -detailed-exitcode",
  });

  const found = await review(workspace, "--dir", ".");
  expect([found.code, found.access.map((it: any) => it.name)]).toEqual([2, ["sam@example.com"]]);
  expect(found.notes).toEqual([
    "-target and -detailed-exitcode in TF_CLI_ARGS_plan were left out, since a report makes its own whole plan.",
  ]);
  expect(succeeded(await workspace.cli("drift", "--dir", ".")).stdout).toMatch("No drift. Checked 2");

  workspace.env.TF_CLI_ARGS_plan = "-destroy";
  expect(await workspace.cli("review", "--dir", ".")).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/TF_CLI_ARGS_plan has -destroy.*--plan/s),
  });
});

test("a plan file that leaves something out says so and passes no gate, also if the engine does not mark it", async () => {
  const workspace = await deployed(localUser("jo", "viewer"));
  await workspace.configure({ ...localUser("jo", "viewer"), ...localUser("sam", "viewer") });
  async function reviewPlan(...flags: string[]) {
    const { json } = await workspace.plan(undefined, ...flags);
    workspace.files({ "plan.json": JSON.stringify({ ...json, complete: undefined }) });
    return review(workspace, "--plan", "plan.json");
  }
  expect(await reviewPlan()).toMatchObject({ code: 0, complete: true });
  expect(await reviewPlan("-destroy")).toMatchObject({ code: 0, complete: true });
  for (const flag of ["-refresh-only", "-target=astra_role_binding.sam", "-target=astra_role_binding.jo"])
    expect(await reviewPlan(flag)).toMatchObject({ code: 2, complete: false });

  const { json } = await workspace.plan();
  workspace.files({ "plan.json": JSON.stringify({ ...json, complete: false }) });
  const { code, stdout } = await workspace.cli("review", "--plan", "plan.json", "--fail-on", "destructive");
  expect([code, stdout]).toEqual([
    2,
    expect.stringMatching(/The plan is not complete.*fails the gate: destructive/s),
  ]);

  const trigger = { triggering_resource_address: "astra_user.sam", action_trigger_event: "AfterCreate" };
  const action_invocations = [
    {
      address: "action.aws_lambda_invoke.wipe",
      type: "aws_lambda_invoke",
      config_values: { key: "hunter2" },
    },
    { address: "action.local_command.tell", type: "local_command", lifecycle_action_trigger: trigger },
  ];
  const unchanged = json.resource_changes.map((it: any) => ({
    ...it,
    change: { ...it.change, actions: ["no-op"], before: it.change.after },
  }));
  workspace.files({
    "plan.json": JSON.stringify({ ...json, resource_changes: unchanged, action_invocations }),
  });
  const { text } = succeeded(await workspace.cli("review", "--plan", "plan.json"));
  expect(text).toMatch(
    "Actions run action.aws_lambda_invoke.wipe run action.local_command.tell after astra_user.sam is created",
  );
  expect(text).toMatch("2 actions");
  expect(text).not.toMatch(/No changes|hunter2/);
});

async function withTwoAccounts(engine?: string) {
  const workspace = await Workspace.create(undefined, engine);
  const second = await Astra.start();
  workspace.env.SECOND_TOKEN = second.sim.token;
  const settings = ({ sim }: Astra, token: string) => ({ endpoint: sim.endpoint, id: sim.accountId, token });
  const accounts = { a: settings(workspace.astra, "ASTRA_TOKEN"), b: settings(second, "SECOND_TOKEN") };
  const block = (of: string) => ({
    endpoint: ref(`${of}.endpoint`),
    account_id: ref(`${of}.id`),
    token_env: ref(`${of}.token`),
  });
  return { workspace, second, accounts, block };
}

testWithOpenTofu(
  "with a provider's for_each, an admin of one account who becomes admin of another is an escalation",
  async () => {
    const { workspace, accounts, block } = await withTwoAccounts(process.env.TEST_OPENTOFU);
    workspace.provider = { alias: "all", for_each: ref("local.accounts"), ...block("each.value") };
    function adminOf(...keys: string[]) {
      const each = `for_each = toset(${JSON.stringify(keys)})\nprovider = astra.all[each.key]`;
      workspace.files({
        "jo.tf": `
resource "astra_user" "jo" {\n${each}\nemail = "jo@example.com"\n}
resource "astra_role_binding" "jo" {\n${each}\nuser_id = astra_user.jo[each.key].id\nrole = "admin"\n}`,
      });
      return workspace.configure({}, { locals: { accounts } });
    }
    await adminOf("a");
    await workspace.apply();
    expect(succeeded(await workspace.cli("access", "--dir", ".")).stdout).toMatch(/jo@example.com .*admin/);

    await adminOf("a", "b");
    const found = await review(workspace, "--dir", ".");
    expect([found.code, found.access.map((it: any) => [it.name, it.change])]).toEqual([
      2,
      [["jo@example.com", "gains"]],
    ]);
    expect(found.notes.join()).toMatch("does not show which account the provider astra.all reaches");

    await workspace.apply();
    await workspace.astra.put("roleBinding", workspace.astra.roleOf("jo@example.com"), { role: "owner" });
    expect(await jsonOf(workspace, "drift", "--dir", ".")).toMatchObject({
      code: 2,
      checked: 4,
      changed: [{ kind: "role binding" }],
    });
    expect(await workspace.cli("access", "--dir", ".")).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/once for each account/),
    });
  },
);

test("an account that only an expression names is not taken for the environment's", async () => {
  const { workspace, accounts, block } = await withTwoAccounts();
  workspace.provider = [{}, { alias: "b", ...block("local.accounts.b") }];
  await workspace.configure(localUser("jo", "admin"), { locals: { accounts } });
  await workspace.apply();
  const inB = { provider: "astra.b" };
  await workspace.configure(
    { ...localUser("jo", "admin"), ...localUser("jo_b", "admin", { ...inB, email: "jo@example.com" }, inB) },
    { locals: { accounts } },
  );
  const { code, access, notes } = await review(workspace, "--dir", ".");
  expect([code, access.map((it: any) => it.change)]).toEqual([2, ["gains"]]);
  expect(notes.join()).toMatch("which account the provider astra.b reaches");
});

test("a review without the kubeconfig or the licence says that it cannot see an edit of either", async () => {
  const workspace = await Workspace.create();
  workspace.files({ "prod.yaml": JSON.stringify(kubeconfig("prod")) });
  await workspace.apply({
    "astra_credential.prod": { name: "prod", kubeconfig: { source: { file: "prod.yaml" } } },
    "astra_license.main": licenseAndMail()["astra_license.main"],
  });
  expect((await review(workspace, "--dir", ".")).notes).toEqual([]);
  rmSync(join(workspace.dir, "prod.yaml"));
  delete workspace.env.OTHER_PASSWORD;
  expect((await review(workspace, "--dir", ".")).notes).toEqual([
    expect.stringMatching(/lacks .* astra_credential.prod, astra_license.main. An edit of those is missing/),
  ]);
});

test("cdktf.json's targetVersions reach the app, and a flaw in that file is named", async () => {
  const workspace = await Workspace.create();
  const targetVersions = { terraform: ">=1.11.0" };
  const project = (settings: object) =>
    workspace.files({ "cdktf.json": JSON.stringify(settings) }).cli("review");
  await project({ app: 'printf %s "$CDKTF_CONTEXT_JSON" > context.json', targetVersions, context: { a: 1 } });
  expect(readJson(join(workspace.dir, "context.json"))).toMatchObject({ targetVersions, a: 1 });
  for (const command of ["", " ", undefined, "a\0"])
    expect((await project({ app: command })).stderr).toMatch(
      'In cdktf.json, "app" must be the command that runs your app',
    );
  expect((await project({ app: "touch ran", output: "" })).stderr).toMatch('In cdktf.json, "output" must be');
  expect(existsSync(join(workspace.dir, "ran"))).toBe(false);
});
