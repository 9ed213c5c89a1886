import { TerraformResource, TerraformStack } from "cdktf";
import { DataAstraApp, ManagedApp } from "../../lib";
import { synth, useStack } from "../support/app";
import { expectOneError, testWithActions, Workspace } from "../support/workspace";

async function withApp() {
  const workspace = await Workspace.create();
  await workspace.astra.addCluster("prod", true);
  const app = await workspace.astra.addApp("shop");
  const { sim, astra } = workspace;
  /** Gives the next backup these fields, before the client first looks at it. */
  const nextBackup = (fields: object) =>
    sim.inject({
      method: "GET",
      path: "appBackups/",
      run: () => Object.assign(astra.all("appBackup").at(-1), fields),
    });
  return { workspace, sim, astra, app, nextBackup };
}

function release(stack: TerraformStack, version: string) {
  const resource = new TerraformResource(stack, "release", { terraformResourceType: "terraform_data" });
  resource.addOverride("input", version);
  return resource;
}

testWithActions("an update waits for the backup, and does not happen if the backup fails", async () => {
  const { workspace, astra, nextBackup } = await withApp();
  const upgradeTo = (version: string) =>
    useStack(workspace, (stack) =>
      new DataAstraApp(stack, "shop", { name: "shop" }).backUpBefore(release(stack, version), {
        timeout: "1m",
      }),
    );
  const released = () =>
    workspace.state(`${workspace.dir}/terraform.main.tfstate`)["terraform_data.release"].input.value;
  await upgradeTo("1");
  await workspace.apply();
  expect(astra.all("appBackup")).toEqual([]);

  await upgradeTo("2");
  const review = await workspace.cli("review", "--dir", workspace.cwd);
  expect(review.text).toMatch(
    /back up the app shop: run action.astra_backup.\S+ before terraform_data.release is updated/,
  );
  workspace.env.TF_CLI_ARGS_plan = "-replace=terraform_data.release";
  expect((await workspace.cli("review", "--dir", workspace.cwd)).text).toMatch(
    "main/release is replaced, so its backUpBefore takes no backup",
  );
  delete workspace.env.TF_CLI_ARGS_plan;
  workspace.env.CDKTF_ASTRA_REPORT = "review";
  expect((await workspace.tryApply()).text).toMatch("Nothing is applied while");
  delete workspace.env.CDKTF_ASTRA_REPORT;
  expect(astra.all("appBackup")).toEqual([]);
  nextBackup({ state: "completed", hookState: "failed" });
  const failed = await workspace.tryApply();
  expect([failed.code, failed.text, released()]).toEqual([1, expect.stringContaining("A hook failed"), "1"]);

  expect((await workspace.apply()).text).toMatch(
    /Started the backup on-demand-.*Completed the backup.*release: Modifying/,
  );
  expect([released(), astra.all("appBackup").map(({ state }) => state)]).toEqual([
    "2",
    ["completed", "completed"],
  ]);
});

testWithActions("a plan refuses an action that is sure to fail, and -invoke takes a snapshot", async () => {
  const { workspace, astra, app } = await withApp();
  const invoke = (config: object) =>
    workspace.tryApply(
      { "action.astra_backup.it": { config: { app_id: app.id, ...config } } },
      "-invoke=action.astra_backup.it",
    );
  const absent = workspace.sim.accountId;
  expectOneError(await invoke({ app_id: absent }), "No such app");
  expectOneError(await invoke({ bucket_id: absent }), "No such bucket");
  expectOneError(await invoke({ bucket_id: absent, snapshot_only: true }), "takes no bucket_id");
  expect((await invoke({ snapshot_only: true })).code).toBe(0);
  expect([astra.all("appSnap"), astra.all("appBackup")]).toMatchObject([[{ state: "completed" }], []]);
});

test.each([
  ["a reset after the POST", { breakage: "reset", afterEffect: true }],
  ["a 504 after the POST", { status: 504, afterEffect: true }],
  ["a 500 before the POST", { status: 500 }],
] as const)("%s makes one backup, even while the list lags", async (_, fault) => {
  const { workspace, sim, astra } = await withApp();
  sim.inject({ method: "POST", path: "appBackups", ...fault });
  sim.inject({ method: "GET", path: /appBackups$/, status: 200, body: '{"items":[]}', times: 2 });
  const { code, stdout } = await workspace.cli("backup", "shop");
  expect([code, astra.all("appBackup")]).toMatchObject([0, [{ name: stdout.trim(), state: "completed" }]]);
});

test("a pause that Astra asks for is not cut short", async () => {
  const { workspace, sim, astra } = await withApp();
  sim.inject({ method: "POST", path: "appBackups", status: 429, headers: { "retry-after": "3600" } });
  const { code, text } = await workspace.cli("backup", "shop");
  expect([code, text, astra.all("appBackup")]).toEqual([1, expect.stringContaining("a pause of 3600s"), []]);
});

test("the command waits for a running backup, and fails unless its own is good", async () => {
  const { workspace, sim, astra, app, nextBackup } = await withApp();
  const running = sim.account.addCopy("appBackup", app.id, { state: "running" });
  sim.inject({ method: "POST", path: "appBackups", skip: 1, run: () => (running.state = "completed") });
  expect(await workspace.cli("backup", "shop")).toMatchObject({
    code: 0,
    stderr: expect.stringContaining("Waiting for another"),
  });

  const snapshotID = sim.account.addCopy("appSnap", app.id, { hookState: "failed" }).id;
  const endings: [object, RegExp][] = [
    [{ state: "failed", stateUnready: ["The bucket is full"] }, /failed The bucket is full/],
    [{ state: "completed", snapshotID }, /A hook failed/],
    [
      { state: "running", percentDone: 40 },
      /40% done.*goes on in Astra, after --timeout \(2s\)\. .*run this again.*new backup/,
    ],
  ];
  for (const [fields, message] of endings) {
    nextBackup(fields);
    const { code, text } = await workspace.cli("backup", "shop", "--timeout", "2s");
    expect([code, text]).toEqual([1, expect.stringMatching(message)]);
  }
  expect((await workspace.cli("backup", "shpo")).text).toMatch("No app matches");
  expect((await workspace.cli("backup", "shop", "--snapshot-only")).code).toBe(0);
  expect(astra.all("appSnap")).toHaveLength(2);
});

test("backUpBefore keeps a lifecycle, takes several apps, and refuses what Terraform would drop or refuse", () => {
  const appIn = (stack: TerraformStack, id: string, more = {}) =>
    new ManagedApp(stack, id, { cluster: { id: "an-id" }, namespaces: ["web"], ...more });
  const { json } = synth((stack) => {
    const resource = release(stack, "1");
    resource.lifecycle = { preventDestroy: true };
    for (const name of ["shop", "till"]) appIn(stack, name).backUpBefore(resource);
  });
  expect(json.resource.terraform_data.release.lifecycle).toEqual({
    prevent_destroy: true,
    action_trigger: [
      {
        events: ["before_update"],
        actions: Object.keys(json.action.astra_backup).map((it) => `action.astra_backup.${it}`),
      },
    ],
  });
  expect(() =>
    synth((stack) => appIn(stack, "shop").backUpBefore(release(stack, "1")), undefined, true),
  ).toThrow("without --hcl");
  expect(() => synth((stack) => appIn(stack, "shop").backUpBefore(stack as any))).toThrow("needs a resource");
  expect(() =>
    synth((stack) => appIn(stack, "shop", { count: 2 }).backUpBefore(release(stack, "1"))),
  ).toThrow("plain loop");
  expect(() =>
    synth((stack, app) => appIn(stack, "shop").backUpBefore(release(new TerraformStack(app, "other"), "1"))),
  ).toThrow("lacks this app's AstraProvider");
});
