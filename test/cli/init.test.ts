import { readdirSync } from "node:fs";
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
});
