import { parse } from "csv-parse/sync";
import { jsonOf } from "../support/every-type";
import { Workspace } from "../support/workspace";

const DAY_MS = 86_400_000;
const daysAgo = (days: number) => new Date(Date.now() - days * DAY_MS).toISOString();

async function withCluster(names: string[], options?: Parameters<typeof Workspace.create>[0]) {
  const workspace = await Workspace.create(options);
  const { id: clusterID } = await workspace.astra.addCluster("prod", true);
  await workspace.astra.addBucket();
  const addNamespace = (name: string, fields = {}) =>
    workspace.sim.account
      .table("namespace")
      .add({ name, clusterID, namespaceState: "discovered", ...fields });
  names.forEach((name) => addNamespace(name));
  return { workspace, astra: workspace.astra, account: workspace.sim.account, addNamespace };
}

const TRANSFERS = {
  granularity: "custom",
  recurrenceRule: "DTSTART:20220101T000000Z\nRRULE:FREQ=MINUTELY;INTERVAL=15",
  replicate: "true",
  snapshotRetention: "0",
  backupRetention: "0",
};

const findingsIn = ({ namespaces }: any) =>
  namespaces.map((it: any) => `${it.cluster}/${it.name} ${it.findings}`.trim());

test("each namespace gets its findings, worst first, with three requests for each app", async () => {
  const { workspace, astra, account, addNamespace } = await withCluster([
    "bare",
    "snap",
    "late",
    "hooked",
    "part",
    "both",
    "trident",
  ]);
  addNamespace("gone", { namespaceState: "removed" });
  addNamespace("openshift-etcd", { systemType: "openshift" });
  await astra.addCluster("unmanaged");
  const protect = async (name: string, schedule = {}, namespace: object = { namespace: name }) => {
    const app = await astra.addApp(name, "", { namespaceScopedResources: [namespace] });
    return { app, schedule: await astra.addSchedule(app, schedule) };
  };
  const backedUpAt = daysAgo(0.5).replace(/\.\d+/, "");
  const { app: web } = await protect("web");
  await astra.addSchedule(web, {
    granularity: "hourly",
    backupRetention: "30",
    snapshotRetention: "30",
    enabled: "false",
  });
  account.addCopy("appBackup", web.id, { backupCreationTimestamp: backedUpAt });
  account.addCopy("appBackup", web.id, { state: "running" });
  await protect("bare", { enabled: "false" });
  await protect("snap", { backupRetention: "0" });
  const { schedule } = await protect("late");
  Object.assign(astra.one("schedule", { id: schedule.id }).metadata, {
    creationTimestamp: daysAgo(3),
    modificationTimestamp: daysAgo(3),
  });
  account.addCopy("appSnap", (await protect("hooked")).app.id, { hookState: "failed" });
  await protect("part", {}, { namespace: "part", labelSelectors: ["tier=db"] });
  await protect("both");
  await astra.addApp("slice", "", {
    namespaceScopedResources: [{ namespace: "both", labelSelectors: ["a=b"] }],
  });
  astra.takeWrites();

  const report = await jsonOf(workspace, "coverage");
  expect(findingsIn(report)).toEqual([
    "prod/default no-app",
    "prod/payments no-app",
    "prod/bare no-schedule",
    "prod/snap no-backups",
    "prod/late overdue",
    "prod/hooked hook-failed",
    "prod/part partly-selected",
    "prod/both",
    "prod/web",
  ]);
  expect(report.namespaces.at(-1)).toEqual({
    account: null,
    cluster: "prod",
    name: "web",
    labels: { team: "web" },
    apps: ["web"],
    snapshots: 7,
    backups: 7,
    lastBackup: backedUpAt,
    buckets: ["backups"],
    replicatedTo: [],
    standby: false,
    findings: [],
    causes: [],
  });
  expect(workspace.sim.requests.filter(({ path }) => path.startsWith("k8s/v1/apps/"))).toHaveLength(
    3 * astra.all("app").length,
  );
  expect(astra.takeWrites()).toEqual([]);

  const text = await workspace.cli("coverage", "--strict");
  expect([text.code, text.text]).toEqual([
    2,
    expect.stringMatching(/prod default 0 0 none in no app.*9 namespaces, 7 with a finding/),
  ]);
  const rest = ["default", "pa*", "prod/bare", "????", "hooked"].flatMap((it) => ["--ignore", it]);
  const csv = await workspace.cli("coverage", "--strict", "--format", "csv", ...rest);
  expect([csv.code, parse(csv.stdout, { bom: true, columns: true })]).toEqual([
    0,
    [expect.objectContaining({ Namespace: "web", Backups: "7" })],
  ]);
});

describe("a namespace with a schedule that keeps 7 backups", () => {
  let it: Awaited<ReturnType<typeof withCluster>>;
  let app: any;
  const rowOf = async (name = "web") =>
    (await jsonOf(it.workspace, "coverage")).namespaces.find(
      (row: any) => row.cluster === "prod" && row.name === name,
    );

  beforeEach(async () => {
    it = await withCluster([]);
    app = await it.astra.addApp("shop");
    await it.astra.addSchedule(app);
  });

  test.each<[string, () => unknown]>([
    ["bucket backups has failed", () => (it.astra.one("bucket").state = "failed")],
    ["cluster prod is unreachable", () => (it.astra.one("managedCluster").state = "removed")],
    ["the licence expired on", () => (it.astra.one("license").validUntilTimestamp = daysAgo(1))],
    ["the account has no bucket", () => it.account.table("bucket").clear()],
    [
      "a bucket that no longer exists",
      () => (it.astra.one("cloud").defaultBucketID = "7c9e6679-7425-40de-944b-e07fc1f90ae7"),
    ],
    [
      "app shop names a namespace that was deleted",
      () => (it.astra.one("namespace", { name: "web" }).namespaceState = "removed"),
    ],
    [
      "the replication of shop is in poor health: critical",
      async () => {
        const { id: destinationClusterID } = await it.astra.addCluster("dr", true);
        await it.astra.addSchedule(app, TRANSFERS);
        await it.astra.post("appMirror", {
          sourceAppID: app.id,
          destinationClusterID,
          stateDesired: "established",
        });
        it.astra.one("appMirror").healthState = "critical";
      },
    ],
  ])("is unhealthy, and says so: %s", async (cause, harm) => {
    await harm();
    const { code, text } = await it.workspace.cli(
      "coverage",
      "--strict",
      "--ignore",
      "default",
      "--ignore",
      "pay*",
    );
    expect([code, text]).toEqual([2, expect.stringMatching(`prod web shop .* unhealthy \\([^)]*${cause}`)]);
  });

  test("is sound beside a failed bucket that it does not use, and with a licence that has yet to expire", async () => {
    it.astra.one("managedCluster").defaultBucketID = it.astra.one("bucket").id;
    (await it.astra.addBucket("other")).state = "failed";
    it.astra.one("license").validUntilTimestamp = daysAgo(-5);
    expect(await rowOf()).toMatchObject({ findings: [], buckets: ["backups"] });
  });

  test("has failed with its latest backup, and an edit does not hide that it has no recent good one", async () => {
    const { id: scheduleID, metadata } = it.astra.one("schedule");
    const backUp = (days: number, state: string) =>
      it.account.addCopy("appBackup", app.id, { scheduleID, state, backupCreationTimestamp: daysAgo(days) });
    metadata.creationTimestamp = daysAgo(20);
    backUp(1, "failed");
    expect((await rowOf()).findings).toEqual(["backup-failed", "overdue"]);
    backUp(0.5, "completed");
    expect((await rowOf()).findings).toEqual([]);
    backUp(0.1, "failed");
    expect((await rowOf()).findings).toEqual(["backup-failed"]);
  });

  test("gets no numbers from an app with a selector, but does from a transfer schedule that keeps backups", async () => {
    const { astra } = it;
    astra.one("schedule").backupRetention = "0";
    const selection = [{ namespace: "web", labelSelectors: ["tier=db"] }];
    const slice = await astra.addApp("slice", "", { namespaceScopedResources: selection });
    await astra.addSchedule(slice, { backupRetention: "30" });
    it.account.addCopy("appBackup", slice.id);
    expect(await rowOf()).toMatchObject({
      backups: 0,
      lastBackup: null,
      buckets: ["backups"],
      findings: ["no-backups"],
    });
    await astra.addSchedule(app, { ...TRANSFERS, backupRetention: "3" });
    expect(await rowOf()).toMatchObject({ backups: 3, findings: [] });
  });

  test("leaves a row for a system namespace that another app names", async () => {
    await it.astra.addApp("system", "kube-system");
    expect(await rowOf("kube-system")).toMatchObject({ apps: ["system"], findings: ["no-schedule"] });
  });
});

test("a standby namespace is no finding until it serves, and a namespace's id may repeat", async () => {
  const { workspace, astra } = await withCluster([], { quirks: ["shared-ids"] });
  const { id: destinationClusterID } = await astra.addCluster("dr", true);
  const app = await astra.addApp("shop");
  await astra.addSchedule(app);
  await astra.addSchedule(app, TRANSFERS);
  await astra.post("appMirror", { sourceAppID: app.id, destinationClusterID, stateDesired: "established" });
  const web = async () =>
    (await jsonOf(workspace, "coverage", "--ignore", "default", "--ignore", "payments")).namespaces.map(
      ({ cluster, standby, replicatedTo, backups, findings }: any) => [
        cluster,
        standby,
        replicatedTo,
        backups,
        findings,
      ],
    );
  workspace.sim.requests.length = 0;
  expect(await web()).toEqual([
    ["dr", true, [], 0, []],
    ["prod", false, ["dr"], 7, []],
  ]);
  expect(workspace.sim.requests.filter(({ path }) => path.startsWith("k8s/v1/apps/"))).toHaveLength(6);
  await astra.failOver();
  expect(await web()).toEqual([
    ["dr", false, [], 7, []],
    ["prod", false, [], 7, []],
  ]);
  await astra.reverse();
  expect(await web()).toEqual([
    ["dr", false, ["prod"], 7, []],
    ["prod", true, [], 0, []],
  ]);
});

test("what could not be read is a finding", async () => {
  const { workspace, astra, account } = await withCluster([]);
  const app = await astra.addApp("shop");
  await astra.addSchedule(app);
  const strict = async () => {
    const { code, stdout } = await workspace.cli(
      "coverage",
      "--strict",
      "--format",
      "json",
      "--ignore",
      "default",
      "--ignore",
      "payments",
    );
    const report = JSON.parse(stdout);
    return [code, ...findingsIn(report), ...report.notes];
  };
  expect(await strict()).toEqual([0, "prod/web"]);
  for (const path of [/v2\/apps$/, /schedules$/, /appBackups$/, /appSnaps$/]) {
    workspace.sim.inject({ path, status: 403, times: 9 });
    expect(await strict()).toEqual([2, "prod/web unread", expect.stringContaining("could be listed")]);
    workspace.sim.clearFaults();
  }
  const { clusterID } = astra.one("app");
  astra.one("app").clusterID = undefined;
  expect(await strict()).toEqual([
    2,
    "prod/web unread",
    expect.stringContaining("which cluster the app shop"),
  ]);
  astra.one("app").clusterID = clusterID;
  account.table("namespace").deleteWhere({ name: "kube-system" });
  expect(await strict()).toEqual([
    2,
    "prod/(unknown) unread",
    "prod/web",
    expect.stringContaining("token is limited"),
  ]);
  workspace.sim.inject({ path: "namespaces", status: 403, times: 9 });
  expect((await workspace.cli("coverage")).code).toBe(1);
});

test("--strict does not pass when it could check nothing", async () => {
  const workspace = await Workspace.create();
  const stderr = expect.stringContaining("no managed cluster");
  expect(await workspace.cli("coverage")).toMatchObject({ code: 0, stderr });
  expect(await workspace.cli("coverage", "--strict")).toMatchObject({ code: 2, stderr });
});

test("access --namespace lists who reaches it, and how", async () => {
  const { workspace, astra } = await withCluster([]);
  const { id: east } = await astra.addCluster("east", true);
  const idOf = (name: string) => astra.one("namespace", { name, clusterID: east }).id;
  await astra.bind(await astra.addGroup("cn=web,dc=example"), "member", [
    "namespaces:kubernetesLabels='team=web'.*",
  ]);
  await astra.bind(await astra.addUser("named@example.com"), "viewer", [`namespaces:id='${idOf("web")}'`]);
  await astra.bind(await astra.addUser("other@example.com"), "member", [
    `namespaces:id='${idOf("payments")}'.*`,
  ]);
  await astra.bind(await astra.addUser("all@example.com"), "viewer", ["namespaces:*.*"]);
  await astra.bind(await astra.addUser("nothing@example.com"), "viewer", []);
  const reach = async (name: string) =>
    (await jsonOf(workspace, "access", "--namespace", name)).principals.map((it: any) =>
      [it.name, ...it.reach.map(({ namespace, by }: any) => `${namespace} ${by}`)].join(", "),
    );
  expect(await reach("web")).toEqual([
    "owner@example.com, prod/web account, east/web account",
    "cn=web,dc=example, prod/web label, east/web label",
    "all@example.com, prod/web all-namespaces, east/web all-namespaces",
    "named@example.com, east/web name",
  ]);
  expect(await reach("prod/web")).toHaveLength(3);
  expect((await workspace.cli("access", "--namespace", "east/web")).text).toMatch(
    /east\/web as member, by label team=web .* east\/web as viewer, by name \(without contents\)/,
  );
  const typo = await workspace.cli("access", "--namespace", "paymnts");
  expect([typo.code, typo.text]).toEqual([1, expect.stringContaining('Did you mean "payments"?')]);
});

test("a role on a deleted namespace does not reach a new one of that name, and a lower role is marked", async () => {
  const { workspace, astra, addNamespace } = await withCluster([]);
  const old = Object.assign(astra.one("namespace", { name: "web" }), { namespaceState: "removed" });
  addNamespace("web");
  await astra.bind(await astra.addUser("old@example.com"), "member", [`namespaces:id='${old.id}'.*`]);
  const both = await astra.addUser("both@example.com", "viewer");
  await astra.bind(both, "member", [`namespaces:id='${astra.one("namespace", { name: "payments" }).id}'.*`]);

  const { principals } = await jsonOf(workspace, "access", "--namespace", "web");
  expect(principals.map((it: any) => [it.name, it.reach[0].mayNotApply])).toEqual([
    ["owner@example.com", false],
    ["both@example.com", true],
  ]);
  const { text } = await workspace.cli("access");
  expect(text).toMatch("member on namespace prod/payments; viewer on everything (may not apply)");
  expect(text).toMatch("old@example.com user member namespace prod/web (deleted)");
});
