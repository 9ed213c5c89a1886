// What people expect of any command line.
import { renderTable } from "../../lib/cli/terminal/table";
import { localUser } from "../support/blocks";
import { jsonOf } from "../support/every-type";
import { start, succeeded, until } from "../support/process";
import { CLI, testWithEngine, Workspace } from "../support/workspace";

test("an option that takes one value is refused if it gets two", async () => {
  const workspace = await Workspace.create();
  for (const [command, flag, ...values] of [
    ["review", "--dir", "a", "b"],
    ["access", "--format", "json", "csv"],
    ["backup", "--timeout", "1m", "2m"],
  ])
    expect(await workspace.cli(command!, ...values.flatMap((it) => [flag!, it]))).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(`'${flag} .* was given more than once`),
    });
  succeeded(await workspace.cli("access", "--format", "json", "--format", "json"));
});

test("a reader that closes the pipe early ends a long report quietly", async () => {
  const workspace = await Workspace.create();
  for (let n = 0; n < 2000; n++)
    workspace.sim.account.table("user").add({ email: `${"u".repeat(60)}${n}@example.com` });
  const script = `set -o pipefail; node "${CLI}" access --no-tokens | head -3`;
  expect(await start("bash", ["-c", script], workspace.dir, workspace.env).done).toMatchObject({
    code: 0,
    stderr: "Reading the account...\n",
  });
});

test("wide characters keep a table's columns in line", () => {
  const columns = ["Name", "Role"].map((title, n) => [title, (row: string[]) => [row[n]!]] as const);
  const rows = [
    ["山田太郎", "admin"],
    ["jo", "viewer"],
  ];
  expect(renderTable({ title: "", summary: "", columns, rows }, "text").split("\n").slice(0, 3)).toEqual([
    "Name      Role",
    "山田太郎  admin",
    "jo        viewer",
  ]);
});

testWithEngine("Ctrl-C in a review is no refusal of the plan", async () => {
  const workspace = await Workspace.create();
  await workspace.configure(localUser("jo", "viewer"));
  const held = workspace.sim.inject({ path: "users", run: () => new Promise(() => undefined) });
  const review = start(process.execPath, [CLI, "review", "--dir", "."], workspace.dir, workspace.env);
  await until(() => held.hits);
  process.kill(-review.child.pid!, "SIGINT");
  expect(await review.done).toMatchObject({
    code: 1,
    stdout: "",
    stderr: expect.stringContaining("was interrupted"),
  });
});

testWithEngine("with one app name on two clusters, backup and drift say which is which", async () => {
  const workspace = await Workspace.create();
  const { astra, sim } = workspace;
  const blocks: any = {};
  for (const name of ["prod", "lab"])
    blocks[`astra_app.${name}`] = {
      name: "shop",
      cluster_id: (await astra.addCluster(name, true)).id,
      namespaces: [{ name: "web" }],
    };
  await workspace.apply(blocks);
  const drift = await workspace.cli("drift", "--dir", ".");
  expect(drift.text).toMatch(/app lab.shop has no schedule app prod.shop has no schedule/);
  const ignoring = await jsonOf(workspace, "drift", "--dir", ".", "--strict", "--ignore", "lab/shop");
  expect(ignoring.warnings).toMatchObject([{ name: "shop", cluster: "prod" }]);

  expect((await workspace.cli("backup", "shop")).text).toMatch(
    /as CLUSTER.APP.* lab.shop, id \S+ prod.shop, id/,
  );
  const stateDetails = [{ detail: "The bucket is full." }];
  sim.inject({
    path: "appBackups/",
    run: () => Object.assign(astra.one("appBackup"), { state: "failed", stateDetails }),
  });
  expect((await workspace.cli("backup", "lab/shop")).text).toMatch(/of lab.shop failed The bucket is full/);
  expect(astra.one("appBackup").appID).toBe(workspace.state()["astra_app.lab"].id);
});
