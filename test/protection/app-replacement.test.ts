// A replacement that is refused, by us or by Astra, must leave the app protected.
import { kubeconfig } from "../support/astra";
import { protectedApp } from "../support/blocks";
import { jsonOf } from "../support/every-type";
import { succeeded } from "../support/process";
import { deployedApp, ELSEWHERE, isParked, protectionIds } from "../support/protection";
import { expectOneError, ref, Workspace, type Blocks } from "../support/workspace";

const parkedInDrift = async (workspace: Workspace) =>
  (await jsonOf(workspace, "drift", "--dir", ".")).warnings
    .filter(({ problem }: any) => problem.startsWith("is parked"))
    .map(({ kind, name }: any) => `${kind} ${name}`);

test("disruptive-backups: when Astra keeps the app, its schedule and hook run on, and the old code takes them back", async () => {
  const { workspace, astra, blocks, backUp } = await deployedApp(
    { delete_backups: true },
    {},
    { quirks: ["disruptive-backups"] },
  );
  backUp({ state: "running" });
  const before = protectionIds(astra);
  expectOneError(
    await workspace.tryApply(blocks(ELSEWHERE)),
    "problem 157",
    /had parked.*execution hook freeze.*schedule daily/,
  );
  expect([protectionIds(astra), astra.one("schedule").enabled, astra.one("executionHook").enabled]).toEqual([
    before,
    "true",
    "true",
  ]);
  expect(await parkedInDrift(workspace)).toEqual(["schedule shop/daily", "execution hook freeze"]);

  await workspace.apply(blocks());
  expect([protectionIds(astra), await parkedInDrift(workspace)]).toEqual([before, []]);

  // A failure between the halves of the schedule's own replacement leaves no gap either.
  workspace.sim.inject({
    path: /schedules$/,
    method: "GET",
    status: 500,
    match: () => isParked(astra.one("schedule")),
  });
  expect((await workspace.tryApply(undefined, "-replace=astra_schedule.daily")).code).toBe(1);
  await workspace.apply();
  expect(protectionIds(astra)).toEqual(before);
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
  await refused({ cluster_id: unmanaged.id }, "does not manage the app's new cluster");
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
  expectOneError(await workspace.applySaved(), "already has an app called late");
  expect([astra.all("appBackup").length, astra.one("schedule").appID]).toEqual([2, app.id]);
});

test("a tainted app that is also renamed loses nothing, and a create over older state is told to import", async () => {
  const { workspace, astra, blocks, backUp } = await deployedApp({ delete_backups: true });
  backUp();
  const before = protectionIds(astra);
  succeeded(await workspace.run("taint", "astra_app.shop"));
  expectOneError(await workspace.tryApply(blocks({ name: "store" })), "terraform untaint");
  expect(astra.takeWrites()).toEqual([]);
  succeeded(await workspace.run("untaint", "astra_app.shop"));
  await workspace.apply();
  expect([protectionIds(astra), astra.one("app").name]).toEqual([before, "store"]);

  succeeded(await workspace.run("state", "rm", "astra_app.shop"));
  const result = await workspace.tryPlan();
  expectOneError(result, "The app store already exists", `id = "${astra.one("app").id}"`);
  expect(result.text).not.toMatch("erase");
});

test("a cluster's replacement erases its apps only once no other app can block it", async () => {
  const { workspace, astra, backUp } = await deployedApp({ delete_backups: true });
  backUp();
  const byHand = await astra.addApp("by-hand");
  const before = protectionIds(astra);
  const replace = () => workspace.tryApply(undefined, "-replace=astra_managed_cluster.prod");
  expectOneError(await replace(), /The cluster prod has apps.*: by-hand.*had parked.*app shop/);
  expect(protectionIds(astra)).toEqual(before);

  await workspace.apply();
  expect([protectionIds(astra), astra.all("app").some(isParked)]).toEqual([before, false]);

  await astra.delete("app", byHand);
  expect(succeeded(await replace()).text).toMatch("shop will be erased");
  expect([astra.all("appBackup"), astra.one("schedule").appID]).toEqual([[], astra.one("app").id]);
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

test("an app moves to a new cluster while the old one goes, in one apply", async () => {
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
    await workspace.apply(on(name), "-parallelism=1");
    expect(astra.one("app").clusterID).toBe(astra.one("cluster", { name }).id);
    expect(astra.one("schedule").appID).toBe(astra.one("app").id);
  }
  succeeded(await workspace.run("taint", "astra_cluster.c"));
  await workspace.apply();
  expect(astra.one("app").clusterID).toBe(astra.one("cluster").id);
});
