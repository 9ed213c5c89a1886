import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../../scripts/engine";
import { deploy, enterStack, linkPackages, runApp, useExample, useProject } from "../support/app";
import { startPostgres, testWithPostgres } from "../support/postgres";
import { succeeded, until } from "../support/process";
import { Workspace } from "../support/workspace";

testWithPostgres("teammates share state in PostgreSQL, and a second apply is locked out", async () => {
  const PG_CONN_STR = await startPostgres();
  const first = await Workspace.create();
  const second = new Workspace(first.astra);
  for (const workspace of [first, second]) {
    Object.assign(workspace.env, { PG_CONN_STR });
    useExample(workspace, "team");
    await runApp(workspace);
    await enterStack(workspace, "team");
  }
  expect(readFileSync(join(first.cwd, "cdk.tf.json"), "utf8")).not.toMatch("marker");

  let release!: () => void;
  const held = first.sim.inject({
    method: "POST",
    run: () => new Promise<void>((resolve) => (release = resolve)),
  });
  const running = first.tryApply();
  await until(() => held.hits);
  const lockedOut = await second.tryApply();
  release();
  expect([lockedOut.code, lockedOut.text]).toEqual([
    1,
    expect.stringContaining("Error acquiring the state lock"),
  ]);

  succeeded(await running);
  expect(first.astra.emails()).toEqual([
    "auditor@example.com",
    "developer@example.com",
    "operator@example.com",
    "owner@example.com",
  ]);
  await second.expectNoChanges();
});

testWithPostgres("the command of docs/getting-started.md moves the state to a backend", async () => {
  const workspace = await Workspace.create();
  const { astra, dir, env } = workspace;
  useProject(workspace, "node main.js");
  linkPackages(dir);
  workspace.files({
    "main.js": `const { App, PgBackend, TerraformStack } = require("cdktf");
      const { AstraProvider, User } = require("cdktf-astra-control");
      const app = new App();
      const stack = new TerraformStack(app, "astra");
      if (process.env.PG_CONN_STR) new PgBackend(stack, { schemaName: "astra" });
      new AstraProvider(stack, "astra");
      new User(stack, "jo", { email: "jo@example.com" });
      app.synth();`,
  });
  await deploy(workspace);
  astra.takeWrites();
  env.PG_CONN_STR = await startPostgres();
  const guide = readFileSync(join(ROOT, "docs/getting-started.md"), "utf8");
  const [, variable, flag] = /^(\w+)=true npx cdktf deploy (--migrate-state)$/m.exec(guide)!;
  env[variable] = "true";
  await deploy(workspace, flag);
  delete env[variable];
  rmSync(join(dir, "terraform.astra.tfstate"));
  expect((await deploy(workspace)).text).toMatch("No changes");
  expect(astra.takeWrites()).toEqual([]);
});
