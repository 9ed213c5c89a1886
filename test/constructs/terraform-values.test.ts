// Props that hold a value which only Terraform knows, such as a variable or an iterator's.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { TerraformCount, TerraformIterator, TerraformStack, TerraformVariable, Testing } from "cdktf";
import {
  AfterChange,
  ApiToken,
  AstraProvider,
  Certificate,
  HookScript,
  ManagedApp,
  Role,
  RoleBinding,
  Secret,
  User,
} from "../../lib";
import { enterStack, synth, useStack } from "../support/app";
import { readJson, scratchFolder } from "../support/process";
import { Workspace } from "../support/workspace";

const variable = (stack: TerraformStack, name: string, value: unknown) =>
  new TerraformVariable(stack, name, { default: value });
const id = { id: "8b0c5f0e-3c55-4d0a-9d53-0f4f2f6a7c11" };

test.each([false, true])(
  "paths start in the project's folder, and protect takes variables (HCL output: %s)",
  async (hcl) => {
    const workspace = await Workspace.create();
    const { astra, dir } = workspace;
    const cluster = await astra.addCluster("prod", true);
    const elsewhere = scratchFolder();
    Object.assign(workspace.env, { TF_VAR_empty: "", TF_VAR_absolute: elsewhere });
    workspace.files({ "jo.password": "first-password-1", 'it\'s "here"/.keep': "" });
    await useStack(
      workspace,
      (stack) => {
        const forEach = TerraformIterator.fromList(["jo"]);
        const user = new User(stack, "user", {
          forEach,
          email: `${forEach.value}@example.com`,
          password: Secret.fromFile(`${forEach.value}.password`),
        });
        const [empty, absolute] = ["empty", "absolute"].map(
          (name) => new TerraformVariable(stack, name, {}).stringValue,
        );
        const files = [
          `${forEach.value}.token`,
          `it's "here"/${forEach.value}.token`,
          `${empty}empty.token`,
          `${absolute}/absolute.token`,
          `${empty}${elsewhere}/after-empty.token`,
          `../../../${forEach.value}-from-stack.token`,
        ];
        files.forEach(
          (valueFile, index) =>
            new ApiToken(stack, `token${index}`, { forEach, user, name: `t${index}`, valueFile }),
        );
        const weekly = {
          at: variable(stack, "at", "02:08").stringValue,
          on: variable(stack, "on", "Friday").stringValue as "friday",
          backups: 4,
        };
        new ManagedApp(stack, "shop", { cluster, namespaces: ["web"] }).protect({ weekly });
      },
      hcl,
    );
    await workspace.apply();
    const tokensIn = (folder: string) => readdirSync(folder).filter((it) => it.endsWith(".token"));
    expect([dir, join(dir, 'it\'s "here"'), elsewhere, workspace.cwd].map(tokensIn)).toEqual([
      ["empty.token", "jo-from-stack.token", "jo.token"],
      ["jo.token"],
      ["absolute.token", "after-empty.token"],
      [],
    ]);
    expect(astra.one("schedule")).toMatchObject({ hour: "2", minute: "8", dayOfWeek: "5" });
    expect((await workspace.tryPlan(undefined, "-var", "at=2pm")).code).toBe(1);
  },
);

test("one iterator, or one count, serves two stacks", async () => {
  const workspace = await Workspace.create();
  synth((stack, app) => {
    const access = new TerraformStack(app, "access");
    new AstraProvider(access, "astra");
    const forEach = TerraformIterator.fromMap({ jo: "viewer", sam: "member" });
    const user = new User(stack, "user", { forEach, email: `${forEach.key}@example.com` });
    new RoleBinding(access, "role", { forEach, user, role: forEach.value });
    const count = TerraformCount.of(1);
    new RoleBinding(access, "counted", {
      count,
      user: new User(stack, "counted", { count, email: "al@example.com" }),
      role: Role.ADMIN,
    });
  }, workspace.dir);
  for (const name of ["main", "access"]) {
    await enterStack(workspace, name);
    await workspace.apply();
  }
  expect(["jo", "sam", "al"].map((it) => workspace.astra.roleOf(`${it}@example.com`).role)).toEqual([
    "viewer",
    "member",
    "admin",
  ]);
});

test.each([{ forEach: TerraformIterator.fromList(["jo"]) }, { count: 1 }])(
  "importFrom is refused on a construct that repeats",
  (loop) => {
    expect(() =>
      synth((stack) =>
        new User(stack, "jo", { ...loop, email: "jo@example.com" }).importFrom("jo@example.com"),
      ),
    ).toThrow(/main\/jo: importFrom names one object, but this construct has (forEach|count)/);
  },
);

test.each<[string, (stack: TerraformStack, value: string) => unknown]>([
  ["pemFile", (stack, pemFile) => new Certificate(stack, "it", { pemFile })],
  ["file", (stack, file) => new HookScript(stack, "it", { name: "a", file })],
])("a Terraform value in %s, which synth itself must read, is refused in words", (_, build) => {
  let message = "";
  try {
    synth((stack) => build(stack, `${variable(stack, "name", "a").stringValue}.txt`));
  } catch (error) {
    message = (error as Error).message;
  }
  expect(message).toMatch(/^main\/it: .*known only when Terraform runs/s);
  expect(message).not.toMatch("TfToken");
});

test("Testing.synth gives the same paths in every checkout, and Testing.fullSynth gives paths that work", () => {
  function build() {
    const stack = new TerraformStack(Testing.app(), "main");
    new AstraProvider(stack, "astra", { caFile: "README.md" });
    const user = new User(stack, "jo", { email: "jo@example.com", password: Secret.fromFile("secrets/jo") });
    new ApiToken(stack, "token", { user: id, name: "a", valueFile: "a.token" });
    new AfterChange(stack, "after", { resources: [user], command: "true" });
    return stack;
  }
  expect(
    Testing.synth(build())
      .match(/"[^"]*\.\.\/[^"]*"/g)!
      .sort(),
  ).toEqual(['"../../.."', '"../../../README.md"', '"../../../a.token"', '"../../../secrets/jo"']);
  const folder = join(Testing.fullSynth(build()), "stacks/main");
  const { provider, resource } = readJson(join(folder, "cdk.tf.json"));
  expect(
    [provider.astra[0].ca_file, resource.astra_token.token.value_file].map((it) => join(folder, it)),
  ).toEqual(["README.md", "a.token"].map((it) => join(process.cwd(), it)));
});
