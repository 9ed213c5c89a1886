import { readFileSync } from "node:fs";
import { join } from "node:path";
import { enterStack, runApp, useExample } from "../support/app";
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
