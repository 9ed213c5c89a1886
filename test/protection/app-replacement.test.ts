// Terraform deletes an app's schedules and hooks before the app. So a replacement is checked before the first of those goes.
import { kubeconfig } from "../support/astra";
import { protectedApp } from "../support/blocks";
import { CREATE_FIRST } from "../support/people";
import { succeeded } from "../support/process";
import { deployedApp, ELSEWHERE, protectionIds } from "../support/protection";
import {
  expectErrors,
  expectOneError,
  KEEPS_REFINEMENTS,
  ref,
  Workspace,
  type Blocks,
} from "../support/workspace";

test("disruptive-backups: when Astra keeps the app, the error names the gap, and the next code alone decides what runs", async () => {
  const { workspace, astra, blocks, backUp } = await deployedApp(
    { delete_backups: true },
    {},
    { quirks: ["disruptive-backups"] },
  );
  backUp({ state: "running" });
  const [apps, , , backups] = protectionIds(astra);
  expectOneError(
    await workspace.tryApply(blocks(ELSEWHERE)),
    "problem 157",
    /shop now has no schedules.*either the old code or the new/,
  );
  expect(protectionIds(astra)).toEqual([apps, [], [], backups]);

  const hourly = { app_id: ref("astra_app.shop.id"), granularity: "hourly", backup_retention: 1 };
  await workspace.apply({
    ...blocks(),
    "astra_schedule.daily": hourly,
    "astra_execution_hook.freeze": undefined,
  });
  expect([astra.one("schedule").granularity, astra.all("executionHook")]).toEqual(["hourly", []]);

  expectOneError(await workspace.tryApply({}), /shop now has no schedules.*put its code back/);
});

test("a saved replacement deletes nothing if its app can no longer go", async () => {
  const { workspace, astra, blocks } = await deployedApp();
  const app = astra.one("app");
  const mirrors = workspace.sim.account.table("appMirror");
  const obstacles: [string, () => unknown, () => unknown][] = [
    ["The app is unavailable", () => (app.state = "unavailable"), () => (app.state = "ready")],
    [
      "The app is replicating",
      () => mirrors.add({ sourceAppID: app.id, state: "established" }),
      () => mirrors.clear(),
    ],
  ];
  for (const [message, arise, pass] of obstacles) {
    succeeded(await workspace.tryPlan(blocks(ELSEWHERE)));
    arise();
    expectErrors(await workspace.applySaved(), message);
    expect(astra.takeWrites()).toEqual([]);
    pass();
  }
});

test("a deposed app without the flag keeps backups that its plan did not see", async () => {
  const { workspace, astra, blocks, backUp } = await deployedApp(CREATE_FIRST);
  succeeded(await workspace.tryPlan(blocks({ ...ELSEWHERE, name: "store" })));
  // As late as can be, when the old app's schedule and hook have gone already.
  workspace.sim.inject({ method: "POST", path: "k8s/v2/apps", run: () => backUp() });
  expectOneError(await workspace.applySaved(), "would erase its backups");
  expect(astra.all("appBackup")).toHaveLength(2);
});

test("a deposed app without the flag keeps a schedule that its plan did not name", async () => {
  const { workspace, astra, blocks } = await deployedApp(CREATE_FIRST);
  const old = astra.one("app");
  succeeded(await workspace.tryPlan(blocks({ ...ELSEWHERE, name: "store" })));
  workspace.sim.inject({ method: "POST", path: "k8s/v2/apps", run: () => astra.addSchedule(old) });
  expectOneError(await workspace.applySaved(), "would delete more than the plan named");
  expect(astra.all("schedule", { appID: old.id })).toHaveLength(1);
});

test("what the server's data shows will fail is refused at plan, with its cause", async () => {
  const { workspace, astra, blocks, backUp } = await deployedApp({ delete_backups: true });
  const app = astra.one("app");
  backUp();
  await astra.addApp("store");
  const unmanaged = await astra.addCluster("lab");
  astra.takeWrites();
  const refused = async (changes: object, ...fragments: string[]) =>
    expectOneError(await workspace.tryPlan(blocks(changes)), ...fragments);

  await refused({ ...ELSEWHERE, name: "store" }, "The app store already exists", "Choose another name");
  await refused({ cluster_id: unmanaged.id }, "does not manage the cluster lab");
  app.state = "unavailable";
  await refused(ELSEWHERE, "The app is unavailable");
  app.state = "ready";
  const mirrors = workspace.sim.account.table("appMirror");
  mirrors.add({ sourceAppID: app.id, state: "established" });
  await refused(ELSEWHERE, "The app is replicating");
  await expect(astra.delete("app", app)).rejects.toThrow("problems/119");
  mirrors.clear();

  const { text } = await workspace.tryPlan(
    blocks({ namespaces: [{ name: "web" }, { name: "payments" }], delete_backups: false }),
  );
  expect(text).toMatch(/cannot change the app's namespaces.*declare a second app.*set delete_backups = true/);
  expect(text).not.toMatch(/taint|moved|removed block|-refresh/);

  // The name is taken only after the plan.
  succeeded(await workspace.tryPlan(blocks({ ...ELSEWHERE, name: "late" })));
  await astra.addApp("late");
  expectErrors(await workspace.applySaved(), "already has an app called late");
  expect([astra.all("appBackup").length, astra.one("schedule").appID]).toEqual([2, app.id]);
});

test("a tainted app that is also renamed keeps its backups, and a create over older state is told to import", async () => {
  const { workspace, astra, blocks, backUp } = await deployedApp({ delete_backups: true });
  backUp();
  const [apps, , , backups] = protectionIds(astra);
  succeeded(await workspace.run("taint", "astra_app.shop"));
  // Terraform does not tell the provider which app a tainted one with a new name was.
  const { text } = await workspace.tryApply(blocks({ name: "store" }));
  expect(text).toMatch(KEEPS_REFINEMENTS ? /terraform untaint.*now has no schedules/ : /terraform untaint/);
  succeeded(await workspace.run("untaint", "astra_app.shop"));
  await workspace.apply();
  expect(protectionIds(astra)).toEqual([apps, [expect.any(String)], [expect.any(String)], backups]);
  expect(astra.one("app").name).toBe("store");

  succeeded(await workspace.run("state", "rm", "astra_app.shop"));
  const result = await workspace.tryPlan();
  expectOneError(result, "The app store already exists", `by the id "${astra.one("app").id}"`);
  expect(result.text).not.toMatch("erase");
});

test("a cluster's replacement deletes nothing while another app blocks it, and its retry goes by the flag in the code", async () => {
  const { workspace, astra, blocks, backUp } = await deployedApp({ delete_backups: true });
  backUp();
  const REPLACE = "-replace=astra_managed_cluster.prod";
  succeeded(await workspace.tryPlan(undefined, REPLACE));
  const late = await astra.addApp("late");
  astra.takeWrites();
  expectErrors(await workspace.applySaved(), /The cluster prod has apps.*: late/);
  expectOneError(
    await workspace.tryApply(undefined, REPLACE),
    /The cluster prod has apps.*: late.*erased for nothing/,
  );
  expect(astra.takeWrites()).toEqual([]);

  await astra.delete("app", late);
  expectOneError(
    await workspace.tryApply(blocks({ delete_backups: false }), REPLACE),
    "would erase its backups",
  );
  expect(astra.all("appBackup")).toHaveLength(2);

  workspace.sim.inject({ method: "DELETE", path: "managedClusters", status: 409 });
  expectOneError(
    await workspace.tryApply(blocks(), REPLACE),
    "shop will be erased",
    "Could not delete managed cluster",
  );
  expect([astra.all("app"), workspace.state()["astra_app.shop"]]).toEqual([[], undefined]);
  await workspace.apply(undefined, REPLACE);
  expect(astra.one("schedule").appID).toBe(astra.one("app").id);
});

test("imported objects are replaced and removed like any other, one at a time", async () => {
  const workspace = await Workspace.create();
  const { astra } = workspace;
  await astra.addCluster("prod", true);
  for (const name of ["a", "b", "c"]) await astra.addSchedule(await astra.addApp(name));
  succeeded(await workspace.cli("export", "--format", "hcl", "--out", "exported"));
  workspace.cwd = `${workspace.dir}/exported`;
  succeeded(await workspace.run("init"));
  await workspace.apply();
  workspace.files({ "exported/imports.tf": "" });

  const old = astra.one("app", { name: "a" }).id;
  await workspace.apply(undefined, "-replace=astra_app.a", "-parallelism=1");
  expect(astra.all("schedule").map(({ appID }) => appID === old)).toEqual([false, false, false]);

  const removed = new Workspace(astra);
  await removed.configure({});
  const state = JSON.parse(succeeded(await workspace.run("state", "pull")).stdout);
  state.resources = state.resources.filter(({ type }: any) => !/user|binding/.test(type));
  await removed.files({ "terraform.tfstate": JSON.stringify(state) }).apply(undefined, "-parallelism=1");
  expect([astra.all("app"), astra.all("cluster")]).toEqual([[], []]);
});

test("an app moves to a new cluster while the old one goes, in one apply where the engine keeps refinements", async () => {
  const workspace = await Workspace.create();
  const on = (name: string): Blocks => {
    workspace.files({ [name]: JSON.stringify(kubeconfig(name)) });
    return {
      [`astra_credential.${name}`]: { name, kubeconfig: { source: { file: name } } },
      [`astra_cluster.${name}`]: { credential_id: ref(`astra_credential.${name}.id`) },
      [`astra_managed_cluster.${name}`]: { cluster_id: ref(`astra_cluster.${name}.id`) },
      ...protectedApp(ref(`astra_managed_cluster.${name}.id`)),
    };
  };
  await workspace.apply(on("a"));
  const { astra } = workspace;
  // One at a time, Terraform may plan the app before or after the cluster that goes.
  for (const name of ["b", "c"]) {
    if (!KEEPS_REFINEMENTS) expect((await workspace.tryApply(on(name))).code).toBe(1);
    await workspace.apply(on(name), "-parallelism=1");
    expect(astra.one("app").clusterID).toBe(astra.one("cluster", { name }).id);
    expect(astra.one("schedule").appID).toBe(astra.one("app").id);
  }
  succeeded(await workspace.run("taint", "astra_cluster.c"));
  await workspace.apply();
  expect(astra.one("app").clusterID).toBe(astra.one("cluster").id);
});
