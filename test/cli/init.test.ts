import { readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../../scripts/engine";
import { addTypes, linkPackages, runApp } from "../support/app";
import { readJson, start, succeeded } from "../support/process";
import { Workspace } from "../support/workspace";

test("init writes a project that type-checks and synthesizes, and never overwrites", async () => {
  const workspace = await Workspace.create();
  const { dir, env } = workspace;
  env.HOME = process.env.HOME;
  succeeded(await workspace.cli("init", "."));
  const written = readdirSync(dir);
  expect(await workspace.cli("init", ".")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("not an empty folder"),
  });
  expect(readdirSync(dir)).toEqual(written);

  linkPackages(dir);
  await addTypes(dir);
  const typeCheck = async () =>
    succeeded(await start(process.execPath, [join(ROOT, "node_modules/typescript/bin/tsc")], dir, env).done);
  await typeCheck();
  workspace.files({
    "people.json":
      '{ "jo-ann": { "email": "jo@example.com", "role": "member", "namespaces": ["web"], "enabled": false } }',
  });
  await runApp(workspace);
  const { resource } = readJson(join(dir, "cdktf.out/stacks/astra/cdk.tf.json"));
  expect(resource.astra_user["jo-ann"]).toMatchObject({
    email: "jo@example.com",
    enabled: false,
    first_password_seed: { env: "ASTRA_PASSWORD_SEED" },
  });
  expect(Object.values<any>(resource.astra_role_binding).map((it) => it.role_constraints)).toEqual([
    [expect.stringContaining("data.astra_namespace")],
  ]);

  // The test of docs/recipes.md passes, and fails once someone is an owner.
  const recipes = readFileSync(join(ROOT, "docs/recipes.md"), "utf8");
  const [, code, command] = /```typescript\n(import \{ Testing[^]*?)```\n\n```sh\nnpx jest (.*)/.exec(
    recipes,
  )!;
  const main = readFileSync(join(dir, "main.ts"), "utf8").replace("const stack", "export const stack");
  workspace.files({ "main.ts": main, "main.test.ts": code });
  symlinkSync(join(ROOT, "node_modules/@swc"), join(dir, "node_modules/@swc"));
  const runJest = () =>
    start("sh", ["-c", `node "${ROOT}/node_modules/jest/bin/jest.js" ${command}`], dir, env).done;
  succeeded(await runJest());
  workspace.files({ "people.json": '{ "jo": { "email": "jo@example.com", "role": "owner" } }' });
  expect((await runJest()).stderr).toMatch("1 failed");
});

test("a checkout with core.autocrlf keeps the pipelines' script and an installed provider as they are", async () => {
  const workspace = await Workspace.create();
  const { dir, env } = workspace;
  env.HOME = process.env.HOME;
  succeeded(await workspace.cli("init", "project"));
  workspace.files({ "project/hcl/main.tf": "" });
  succeeded(await workspace.cli("install", "project/hcl"));
  const script = `cd project && git init -q && git add -f . && git -c user.name=ci -c user.email=ci@example.com commit -qm first
    git clone -qc core.autocrlf=true . ../clone
    diff -r hcl/terraform.d ../clone/hcl/terraform.d && cmp ci/astra.sh ../clone/ci/astra.sh
    tar -tf vendor/*.tgz`;
  const { stdout } = succeeded(await start("sh", ["-ec", script.replaceAll(" && ", "\n")], dir, env).done);
  expect(stdout).toMatch("package/examples/workflows/deploy.yml");
  expect(readFileSync(join(dir, "clone/main.ts"), "utf8")).toMatch("\r\n");
});
