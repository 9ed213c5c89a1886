import { readFileSync } from "node:fs";
import { join } from "node:path";
import { TerraformStack } from "cdktf";
import { AstraProvider, DataAstraRoleBindings, Role, RoleBinding, Secret, User } from "../../lib";
import {
  cdktf,
  deployedAccount,
  enterStack,
  mainExampleSummary,
  synth,
  useExample,
  useStack,
} from "../support/app";
import { Astra } from "../support/astra";
import { succeeded } from "../support/process";
import { copyHclExample } from "../support/standalone";
import { Workspace } from "../support/workspace";

test("the HCL example runs after cdktf-astra install, against a server that reorders, lower-cases and adds", async () => {
  const workspace = await Workspace.create({ unruly: true, pageSize: 1 });
  copyHclExample(workspace);
  workspace.files({
    "package.json": '{ "type": "module" }',
    "override.tf":
      'resource "astra_user" "jo" {\n email = "Jo@Example.com"\n}\nresource "astra_ldap_setting" "main" {\n connection_host = "AD.Example.com"\n}\n',
  });
  succeeded(await workspace.cli("install", "."));
  succeeded(await workspace.run("init"));
  expect((await workspace.apply()).text).not.toMatch("Warning");
  expect(workspace.astra.roleOf("Jo@Example.com").roleConstraints).toEqual([
    `namespaces:id='${workspace.astra.one("namespace", { name: "payments" }).id}'.*`,
  ]);
  await workspace.expectNoChanges();
  expect(succeeded(await workspace.cli("drift", "--dir", ".")).stdout).toMatch("No drift.");
  await workspace.destroy();
  expect(workspace.astra.all("credential")).toEqual([]);
});

test("cdktf synth --hcl gives a stack that applies", async () => {
  const workspace = await Workspace.create();
  useExample(workspace);
  succeeded(await cdktf(workspace, "synth", "--hcl"));
  await enterStack(workspace, "astra");
  expect(readFileSync(join(workspace.cwd, "cdk.tf"), "utf8")).toMatch('resource "astra_user" "jo"');
  await workspace.apply();
  expect(mainExampleSummary(workspace)).toEqual(deployedAccount());
});

test("two provider aliases manage two accounts, and children follow their parent's", async () => {
  const workspace = await Workspace.create();
  const second = await Astra.start();
  workspace.env.SECOND_TOKEN = second.sim.token;
  await useStack(workspace, (stack) => {
    const { endpoint, accountId } = second.sim;
    const provider = new AstraProvider(stack, "second", {
      alias: "second",
      endpoint,
      accountId,
      token: Secret.fromEnv("SECOND_TOKEN"),
    });
    new User(stack, "here", { email: "jo@example.com" }).grant(Role.VIEWER);
    new User(stack, "there", { email: "jo@example.com", provider }).grant(Role.ADMIN);
  });
  await workspace.apply();
  expect([workspace.astra, second].map((astra) => astra.roleOf("jo@example.com").role)).toEqual([
    "viewer",
    "admin",
  ]);

  await second.addUser("intruder@example.com", "owner");
  const { stdout } = await workspace.cli(
    "drift",
    "--dir",
    workspace.cwd,
    "--unmanaged",
    "--ignore",
    "owner@*",
    "--format",
    "json",
  );
  expect(JSON.parse(stdout).unmanaged.map(({ name }: any) => name)).toEqual([
    "intruder@example.com",
    "intruder@example.com",
  ]);
});

test("a stack can refer to a user of another stack", async () => {
  const workspace = await Workspace.create();
  synth((stack, app) => {
    const access = new TerraformStack(app, "access");
    new AstraProvider(access, "astra");
    const user = new User(stack, "jo", { email: "jo@example.com" });
    new RoleBinding(access, "jo", { user, role: Role.MEMBER });
    new DataAstraRoleBindings(access, "roles", { user });
  }, workspace.dir);
  for (const name of ["main", "access"]) {
    await enterStack(workspace, name);
    await workspace.apply();
  }
  expect(workspace.astra.roleOf("jo@example.com").role).toBe("member");
  await workspace.expectNoChanges();
});
