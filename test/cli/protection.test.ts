import type { Astra } from "../support/astra";
import { licenseAndMail, protectedApp } from "../support/blocks";
import { jsonOf } from "../support/every-type";
import { succeeded } from "../support/process";
import { deployedApp } from "../support/protection";
import { ref, Workspace } from "../support/workspace";

const hoursAgo = (hours: number) => new Date(Date.now() - hours * 3_600_000).toISOString();

describe("on a protected app", () => {
  let workspace: Workspace;
  let astra: Astra;
  const blocks = (app = {}, schedule = {}) => ({
    ...protectedApp(astra.one("cluster").id, app, schedule),
    ...licenseAndMail(),
  });
  const warnings = async (...args: string[]) =>
    (await jsonOf(workspace, "drift", "--dir", ".", ...args)).warnings.map(
      (it: any) => `${it.kind} ${it.name} ${it.problem}`,
    );
  const copy = (kind: "appSnap" | "appBackup", hours: number, fields = {}) =>
    Object.assign(
      workspace.sim.account.addCopy(kind, astra.one("app", { name: "shop" }).id, {
        scheduleID: astra.one("schedule").id,
        ...fields,
      }).metadata,
      { creationTimestamp: hoursAgo(hours) },
    );

  beforeAll(async () => {
    workspace = await Workspace.create();
    astra = workspace.astra;
    await astra.addCluster("prod", true);
    await astra.addBucket();
    await workspace.apply(blocks());
  });

  test("drift warns of an overdue schedule, an app without one, and a licence near its end", async () => {
    await astra.addApp("bare");
    expect(await warnings()).toEqual([]);
    const { metadata } = astra.one("schedule");
    Object.assign(metadata, { creationTimestamp: hoursAgo(100), modificationTimestamp: hoursAgo(100) });
    copy("appSnap", 20);
    copy("appBackup", 1, { backupCreationTimestamp: hoursAgo(50) });
    copy("appBackup", 4, { state: "failed" });
    copy("appBackup", 3, { scheduleID: undefined });
    astra.one("license").validUntilTimestamp = hoursAgo(-24 * 29);
    expect(await warnings("--unmanaged")).toEqual(
      expect.arrayContaining([
        expect.stringMatching(
          `^schedule shop/daily is overdue for a backup: the last good one is from ${hoursAgo(50).slice(0, 10)}`,
        ),
        expect.stringMatching("^licence 320000123 expires on"),
        "app bare has no schedule",
      ]),
    );

    astra.one("license").validUntilTimestamp = hoursAgo(-24 * 31);
    workspace.sim.inject({ path: "appBackups", status: 403 });
    expect(await warnings()).toEqual([expect.stringContaining("No backup could be listed")]);
  });

  test("an edit gives a schedule a new period for its snapshots, but never for its backups", async () => {
    const overdue = (what: string) => [expect.stringContaining(`is overdue for a ${what}`)];
    astra.one("schedule").metadata.modificationTimestamp = hoursAgo(1);
    expect(await warnings()).toEqual(overdue("backup"));
    const backup = astra.all("appBackup")[0];
    backup.backupCreationTimestamp = hoursAgo(3.5);
    astra.one("appSnap").metadata.creationTimestamp = hoursAgo(50);
    expect(await warnings()).toEqual([]);
    astra.one("schedule").metadata.modificationTimestamp = hoursAgo(100);
    expect(await warnings()).toEqual(overdue("snapshot"));
    astra.one("schedule").metadata.modificationTimestamp = hoursAgo(1);
  });

  test("drift warns of a failed backup, and of a bucket and cluster that the app needs and no stack holds", async () => {
    const failed = workspace.sim.account.addCopy("appBackup", astra.one("schedule").appID, {
      state: "failed",
    });
    Object.assign(astra.one("bucket"), { state: "failed" });
    Object.assign(astra.one("managedCluster"), { state: "removed" });
    expect(await warnings()).toEqual([
      "app shop had its latest backup fail",
      "cluster prod is unreachable",
      "bucket backups has failed",
    ]);
    workspace.sim.account.table("appBackup").delete(failed.id);
    astra.one("bucket").state = "available";
    astra.one("managedCluster").state = "running";
  });

  test("drift warns of an app whose hook failed, that is at risk, or that keeps nothing", async () => {
    const app = astra.one("app", { name: "shop" });
    const snapshot = astra.one("appSnap");
    app.protectionState = "partial";
    expect(await warnings()).toEqual([]);

    app.protectionState = "atRisk";
    snapshot.hookState = "failed";
    await workspace.apply(blocks({}, { snapshot_retention: 0, backup_retention: 0 }));
    expect(await warnings()).toEqual([
      "app shop has no enabled schedule that keeps a snapshot or backup",
      expect.stringContaining("app shop is at risk"),
      expect.stringContaining("app shop had a hook fail in its latest snapshot"),
    ]);
    expect((await workspace.cli("drift", "--dir", ".", "--strict")).code).toBe(2);
    app.protectionState = "protected";
  });

  test("drift warns of an app that is stuck in its deletion", async () => {
    const app = astra.one("app", { name: "shop" });
    app.state = "deleting";
    expect(await warnings()).toContain("app shop is being deleted");
    app.state = "ready";
  });

  test("the data sources list apps, the newest copies first, and entitlements", async () => {
    const app_id = ref("data.astra_app.shop.id");
    await workspace.apply({
      ...blocks(),
      "data.astra_app.shop": { name: "shop" },
      "data.astra_apps.all": {},
      "data.astra_entitlements.all": {},
      "data.astra_backups.good": { app_id, state: "completed" },
      "data.astra_snapshots.all": { app_id },
    });
    expect(workspace.state()).toMatchObject({
      "data.astra_apps.all": { apps: [{ name: "bare" }, { name: "shop", namespaces: ["web"] }] },
      "data.astra_backups.good": {
        backups: [{ schedule_id: null }, { schedule_id: astra.one("schedule").id }],
      },
      "data.astra_snapshots.all": { snapshots: [{ state: "completed", hook_state: "failed" }] },
      "data.astra_entitlements.all": {
        entitlements: [{ value: "9600", license_id: astra.one("license").id }],
      },
    });
  });

  test("review counts weaker protection as destructive, and a script as trust", async () => {
    async function review(changed: object) {
      await workspace.configure(changed as any);
      const { destructive, trust } = await jsonOf(workspace, "review", "--dir", ".");
      return [destructive.map((it: any) => `${it.kind} ${it.effect}`), trust.map((it: any) => it.kind)];
    }
    const script = {
      "astra_hook_source.freeze": { name: "freeze", source: "rm\n" },
      "astra_setting.smtp": undefined,
    };
    expect(await review({ ...blocks({}, { backup_retention: 8, hour: 3 }), ...script })).toEqual([
      [],
      ["hook script"],
    ]);
    expect(await review(blocks({}, { backup_retention: 6 }))).toEqual([["schedule protection-weakened"], []]);
    await astra.addSchedule(astra.one("app", { name: "shop" }));
    await astra.addHook(astra.one("app", { name: "shop" }), "by-hand");
    await workspace.configure(blocks({ namespaces: [{ name: "payments" }], delete_backups: true }));
    const { text } = await workspace.cli("review", "--dir", ".");
    expect(text).toContain(
      "created again, which deletes 3 backups, 1 snapshot, 1 schedule, 1 execution hook namespaces: name=web becomes name=payments",
    );
    expect(text).toContain("schedule shop/daily (astra_schedule.daily) is deleted and created again");
  });
});

test("a server that refuses the new collections still gets its report and export", async () => {
  const workspace = await Workspace.create();
  await workspace.apply({ "astra_user.jo": { email: "jo@example.com" } });
  workspace.sim.inject({ path: /apps|[hH]ook|licenses/, status: 404, times: Infinity });
  const { code, stderr } = await workspace.cli(
    "drift",
    "--dir",
    ".",
    "--strict",
    "--unmanaged",
    "--ignore",
    "owner@*",
  );
  expect([code, stderr]).toEqual([0, expect.stringContaining("Note: No app could be listed")]);
  expect(succeeded(await workspace.cli("export", "--out", "out", "--format", "hcl")).text).toMatch(
    /Exported 3 objects.*No licence could be listed/,
  );
});

test("a deletion that a plan would refuse does not hide drift, when drift needs a refresh-only plan", async () => {
  const { workspace, astra, blocks, backUp } = await deployedApp();
  backUp();
  astra.one("hookSource").description = "edited";
  workspace.provider = { max_retries: "${1 + 1}" };
  await workspace.configure({ "astra_hook_source.freeze": blocks()["astra_hook_source.freeze"] });
  const { code, stdout } = await workspace.cli("drift", "--dir", ".");
  expect([code, stdout]).toEqual([2, expect.stringContaining("description: was unset, is edited")]);
});
