import { enterStack, linkPackages, runApp } from "../support/app";
import { kubeconfig } from "../support/astra";
import { succeeded } from "../support/process";
import { Workspace } from "../support/workspace";

const MAIN = `import { App, TerraformStack } from "cdktf";
import { AstraProvider, HookScript, ManagedCluster, Role, Secret, User } from "cdktf-astra-control";
const app = new App();
const stack = new TerraformStack(app, "astra");
new AstraProvider(stack, "astra", { strict: true });
const prod = new ManagedCluster(stack, "prod", { kubeconfig: Secret.fromFile("prod.yaml") });
new User(stack, "jo", { email: "jo@example.com", firstName: "Joanna" }).grant(Role.MEMBER, { namespaces: [prod.namespace("web")] });
const script = new HookScript(stack, "freeze", { source: "sync" });
prod.addApp("shop", { namespaces: ["web"] }).addHook("before", { script, action: "backup", stage: "pre" });
app.synth();`;

test("the review of a first deploy names what ids will refer to, and folds what no gate judges", async () => {
  const workspace = await Workspace.create();
  linkPackages(workspace.dir);
  workspace.files({
    "main.ts": MAIN,
    "prod.yaml": JSON.stringify(kubeconfig("production")),
    "cdktf.json": '{ "app": "node --import tsx main.ts" }',
  });
  const { stdout, text } = succeeded(await workspace.cli("review"));
  expect(text).toMatch("gains member on namespace (astra/prod/cluster)/web");
  expect(text).toMatch("app_id: shop hook_source_id: freeze");
  expect(text).toMatch("kubeconfig: source.file=prod.yaml");
  expect(stdout).not.toMatch(/known after apply|Joanna|[{}]/);
  const markdown = succeeded(await workspace.cli("review", "--format", "markdown")).stdout;
  expect(markdown).toMatch(/<details>[^]*first_name: `Joanna`[^]*<\/details>$/m);
});

test("a role that passes to another stack's new user is an escalation", async () => {
  const workspace = await Workspace.create();
  linkPackages(workspace.dir);
  const granting = (name: string) =>
    workspace.files({
      "cdktf.json": '{ "app": "node --import tsx main.ts" }',
      "main.ts": `import { App, TerraformStack } from "cdktf";
        import { AstraProvider, Role, RoleBinding, User } from "cdktf-astra-control";
        const app = new App();
        const [people, roles] = ["people", "roles"].map((id) => new TerraformStack(app, id));
        for (const stack of [people, roles]) new AstraProvider(stack, "astra");
        const user = new User(people, "${name}", { email: "${name}@example.com" });
        new RoleBinding(roles, "admin", { user, role: Role.ADMIN });
        app.synth();`,
    });
  await runApp(granting("jo"));
  for (const name of ["people", "roles"]) {
    await enterStack(workspace, name);
    await workspace.apply();
  }
  const { code, text } = await granting("sam").cli("review", "--fail-on", "escalation");
  expect([code, text]).toEqual([2, expect.stringMatching(/sam@example.com gains admin/)]);
});
