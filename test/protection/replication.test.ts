import { ManagedCluster, Secret } from "../../lib";
import { useStack } from "../support/app";
import { kubeconfig, type Astra } from "../support/astra";
import { jsonOf } from "../support/every-type";
import { describeLifecycle } from "../support/lifecycle";
import { readJson, succeeded } from "../support/process";
import {
  deployedReplication,
  MAY_ERASE,
  putsToMirrors,
  replicating,
  REPLICATION,
  transferRules,
} from "../support/replication";
import { expectOneError, MOVE_ADVICE, Workspace } from "../support/workspace";

const cluster = (astra: Astra, name: string) => astra.one("cluster", { name }).id;
const original = (astra: Astra, name: string) =>
  astra.one("app", { name, clusterID: cluster(astra, "prod") }).id;

describeLifecycle({
  type: "astra_replication",
  kind: "appMirror",
  async prepare({ astra }) {
    for (const name of ["prod", "recovery", "spare"]) await astra.addCluster(name, true);
    for (const name of ["shop", "store"]) await astra.addApp(name);
  },
  initial: (astra) => ({
    app_id: original(astra, "shop"),
    destination_cluster_id: cluster(astra, "recovery"),
    every_minutes: 15,
  }),
  created: (astra) => ({
    sourceAppID: original(astra, "shop"),
    destinationClusterID: cluster(astra, "recovery"),
    state: "established",
  }),
  checkCreated: (astra) =>
    expect(astra.one("schedule")).toMatchObject({
      appID: original(astra, "shop"),
      replicate: "true",
      snapshotRetention: "0",
      backupRetention: "0",
    }),
  steps: [
    {
      set: { every_minutes: 120 },
      check: (astra) => expect(transferRules(astra)).toEqual(["HOURLY;INTERVAL=2"]),
    },
    {
      set: { offset_minutes: 67 },
      check: (astra) => expect(astra.one("schedule").recurrenceRule).toMatch("DTSTART:20220101T010700Z"),
    },
    { set: { ...MAY_ERASE, timeouts: { create: "1m" }, namespace_mapping: { web: "web" } } },
    {
      set: { namespace_mapping: { web: "web-standby" }, storage_class: "ontap-gold" },
      server: (astra) => ({
        storageClasses: [{ clusterID: cluster(astra, "recovery"), storageClassName: "ontap-gold" }],
      }),
      check: (astra, { destinationAppID: id }) =>
        expect(astra.one("app", { id }).namespaces).toEqual(["web-standby"]),
      replaces: true,
    },
    {
      set: (astra) => ({ app_id: original(astra, "store"), destination_cluster_id: cluster(astra, "spare") }),
      server: (astra) => ({
        sourceAppID: original(astra, "store"),
        destinationClusterID: cluster(astra, "spare"),
      }),
      check: (astra) => expect(astra.one("schedule").appID).toBe(original(astra, "store")),
      replaces: true,
    },
    { set: { delete_destination_data: undefined, timeouts: undefined } },
  ],
  outside: {
    change: async (astra) => (astra.one("schedule").enabled = "false"),
    attribute: "every_minutes",
    becomes: 0,
  },
  importKey: "store",
  permitDestroy: MAY_ERASE,
  checkDestroyed: (astra) =>
    expect(["appMirror", "schedule", "volume"].flatMap((kind) => astra.all(kind))).toEqual([]),
});

test("replicate() deploys with both clusters in one apply, shows its status, and is destroyed in one", async () => {
  const workspace = await Workspace.create();
  const { astra } = workspace;
  workspace.files(
    Object.fromEntries(["prod", "recovery"].map((it) => [`${it}.yaml`, JSON.stringify(kubeconfig(it))])),
  );
  await useStack(workspace, (stack) => {
    const [prod, recovery] = ["prod", "recovery"].map(
      (it) => new ManagedCluster(stack, it, { kubeconfig: Secret.fromFile(`${it}.yaml`) }),
    );
    const shop = prod.addApp("shop", { namespaces: ["web"] });
    shop.replicate({
      to: recovery,
      everyMinutes: 15,
      namespaces: { web: "shop-standby" },
      deleteDestinationData: true,
    });
    expect(() => shop.replicate({ to: prod, everyMinutes: 5 })).toThrow("replicated already");
  });
  await workspace.apply();
  const [, held] = Object.entries(workspace.state(`${workspace.dir}/terraform.main.tfstate`)).find(([it]) =>
    it.startsWith("astra_replication"),
  )!;
  expect(held).toMatchObject({
    name: "shop",
    state: "established",
    reversed: false,
    health: "normal",
    last_transfer: expect.stringMatching(/^20/),
    destination_app_id: astra.all("app").find(({ namespaces }) => namespaces[0] === "shop-standby").id,
  });
  await workspace.destroy();
  expect([...astra.all("app"), ...astra.all("cluster"), ...putsToMirrors(workspace.sim.requests)]).toEqual(
    [],
  );
});

test("the destination's volumes go only with the flag, and only after a plan that said so", async () => {
  const { workspace, astra, blocks } = await deployedReplication();
  const refused = async (config: any, advice: string, ...flags: string[]) =>
    expectOneError(
      await workspace.tryApply(config, ...flags),
      "would erase its destination volumes",
      "on the cluster recovery",
      advice,
    );
  await refused(blocks(null), "apply that before you remove");
  await refused(blocks({ storage_class: "ontap-gold" }), "along with this change");
  await refused(blocks(), "leave out -replace", `-replace=${REPLICATION}`);
  await refused(blocks({}, { namespaces: [{ name: "payments" }] }), "along with this change");
  succeeded(await workspace.run("taint", REPLICATION));
  await refused(blocks(), "terraform untaint");
  succeeded(await workspace.run("untaint", REPLICATION));
  const renamed = { ...blocks(null), "astra_replication.other": blocks(MAY_ERASE)[REPLICATION] };
  expect(astra.takeWrites()).toEqual([]);

  expect((await workspace.apply(blocks(MAY_ERASE))).text).toMatch(
    "will be erased if it is destroyed or replaced",
  );
  expectOneError(await workspace.tryApply(renamed), MOVE_ADVICE);
  const volume = astra.one("volume");
  expect((await workspace.apply(blocks(MAY_ERASE, { namespaces: [{ name: "payments" }] }))).text).toMatch(
    "destination volumes of the replication relationship shop will be erased",
  );
  expect([
    astra.one("volume").id === volume.id,
    astra.all("app").map(({ namespaces }) => namespaces[0]),
  ]).toEqual([false, ["payments", "payments"]]);
});

test("a mistake in a new or replacing relationship is refused before any write", async () => {
  const { workspace, astra, blocks, prod, recovery } = await deployedReplication(MAY_ERASE);
  const unmanaged = await astra.addCluster("unmanaged");
  await astra.addApp("till", "payments", { clusterID: recovery.id });
  astra.takeWrites();
  for (const [changes, message] of [
    [{ storage_class: "ontap-gld" }, 'Did you mean "ontap-gold"?'],
    [{ namespace_mapping: { wbe: "standby" } }, 'The app shop has no namespace "wbe"'],
    [{ namespace_mapping: { web: "Standby" } }, "not a Kubernetes name"],
    [{ namespace_mapping: { web: "payments" } }, "The app till already runs at the destination"],
    [{ destination_cluster_id: prod.id }, "The app shop already runs at the destination"],
    [{ destination_cluster_id: unmanaged.id }, "does not manage the cluster unmanaged"],
    [{ every_minutes: 0 }, "whole number"],
  ] as const)
    expectOneError(await workspace.tryApply(blocks({ ...MAY_ERASE, ...changes })), message);
  expect(astra.takeWrites()).toEqual([]);

  await workspace.apply(
    blocks({ ...MAY_ERASE, destination_cluster_id: prod.id, namespace_mapping: { web: "standby" } }),
  );
  expect(astra.one("appMirror").namespaceMapping.map(({ role }: any) => role)).toEqual([
    "source",
    "destination",
  ]);
});

test("a create that times out goes on from there, outlasts critical health, and keeps what was copied", async () => {
  const { workspace, astra, blocks } = await replicating();
  await workspace.apply(blocks(null));
  workspace.sim.account.frozen = true;
  expectOneError(await workspace.tryApply(blocks({ timeouts: { create: "1s" } })), "still establishing");
  const mirror = Object.assign(astra.one("appMirror"), {
    healthState: "critical",
    healthStateDetails: ["No peering."],
  });
  expectOneError(
    await workspace.tryApply(blocks({ timeouts: { create: "1s" } })),
    "critical health (No peering.)",
  );
  const thaw = () => (workspace.sim.account.frozen = false);
  workspace.sim.inject({ path: mirror.id, skip: 5, run: thaw });
  // The old half of this replacement comes last, and must spare what the new half took over.
  const createFirst = { lifecycle: { create_before_destroy: true }, depends_on: ["astra_user.jo"] };
  const { text } = await workspace.apply({
    ...blocks({ ...MAY_ERASE, ...createFirst }),
    "astra_user.jo": { email: "jo@example.com" },
  });
  expect(text).toMatch("is finished, not replaced");
  expect([astra.one("appMirror").id, transferRules(astra)]).toEqual([mirror.id, ["MINUTELY;INTERVAL=15"]]);
  await workspace.expectNoChanges();
});

test("a server that keeps deleted relationships and their destination apps still lets one be replaced", async () => {
  const { workspace, astra, blocks } = await deployedReplication(
    {},
    { quirks: ["deleted-mirrors-stay", "destination-outlives-mirror"], unruly: true },
  );
  const standby = astra.one("appMirror").destinationAppID;
  const { text } = await workspace.apply(blocks({ ...MAY_ERASE, storage_class: "ontap-gold" }));
  expect(text).toMatch(`That app, with the id ${standby}, has no volumes`);
  expect(astra.all("appMirror").map(({ state }) => state)).toEqual(["deleted", "established"]);
  await workspace.expectNoChanges();

  // The app that was left is in the way of the next replacement, which is refused before it erases anything.
  astra.takeWrites();
  const renewed = { ...MAY_ERASE, storage_class: "ontap-gold" };
  expectOneError(await workspace.tryApply(undefined, `-replace=${REPLICATION}`), "emptied standby");
  const wider = { namespaces: [{ name: "web" }, { name: "payments" }] };
  expectOneError(await workspace.tryApply(blocks(renewed, wider)), "emptied standby");
  expect(astra.takeWrites()).toEqual([]);
  await workspace.configure(blocks(renewed));
  await workspace.destroy();
  expect(astra.all("volume")).toEqual([]);
});

test("the backups that the destination gained in a failover go only after a plan that named them", async () => {
  const { workspace, astra, blocks } = await deployedReplication();
  const backUp = () => workspace.sim.account.addCopy("appBackup", astra.one("appMirror").destinationAppID);
  await workspace.apply(blocks(MAY_ERASE));
  succeeded(await workspace.tryPlan(blocks(null)));
  await astra.failOver();
  const { name } = backUp();
  await astra.resync();
  expectOneError(await workspace.applySaved(), "would erase its destination's backups", "1 backup");
  expectOneError(
    await workspace.tryPlan(blocks({ storage_class: "ontap-gold" })),
    "1 backup of the destination app",
  );
  expect(astra.all("appBackup")).toHaveLength(1);

  await workspace.configure(blocks(null));
  expect((await jsonOf(workspace, "review", "--dir", ".")).destructive).toMatchObject([
    { deletes: [{ name }] },
  ]);
  expect((await workspace.apply()).text).toMatch(/will be erased.*1 backup of the destination app/);
  expect(astra.all("appBackup")).toEqual([]);
});

test("the snapshot of a transfer needs no delete_backups, but any other does", async () => {
  const { workspace, astra } = await deployedReplication(MAY_ERASE);
  const { appID, name } = astra.one("appSnap");
  expect(name).toMatch(/^replication-schedule-/);
  const { id } = workspace.sim.account.addCopy("appSnap", appID);
  expectOneError(await workspace.tryPlan({}), "1 snapshot and 0 backups");
  workspace.sim.account.table("appSnap").delete(id);
  await workspace.apply();
  expect(astra.all("app")).toEqual([]);
});

test("a relationship in state from 0.2.0 keeps its offset, and shows no change", async () => {
  const { workspace, astra, blocks } = await deployedReplication({ offset_minutes: 7 });
  const state = readJson(`${workspace.dir}/terraform.tfstate`);
  delete state.resources.find((it: any) => it.type === "astra_replication").instances[0].attributes
    .offset_minutes;
  workspace.files({ "terraform.tfstate": JSON.stringify(state) });
  await workspace.expectNoChanges(blocks());
  expect((await workspace.cli("drift", "--dir", ".")).code).toBe(0);
  await workspace.apply(blocks({ every_minutes: 5 }));
  expect(astra.one("schedule", { replicate: "true" }).recurrenceRule).toMatch(/T000700Z\n.*INTERVAL=5$/);
});
