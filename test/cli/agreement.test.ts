// Two commands never disagree about one account.
import fc from "fast-check";
import { findWarnings } from "../../lib/cli/commands/drift/warnings";
import { Names } from "../../lib/cli/account/names";
import { namespaceRows } from "../../lib/cli/view/namespaces";
import { APPS, BACKUPS, SCHEDULES, SNAPSHOTS } from "../../providers/astra/api/wire/apps";
import { BUCKETS } from "../../providers/astra/api/wire/buckets";
import { LICENSES } from "../../providers/astra/api/wire/licenses";
import { MIRRORS } from "../../providers/astra/api/wire/mirrors";
import { CLOUDS, MANAGED_CLUSTERS, NAMESPACES } from "../../providers/astra/api/wire/topology";
import { catalog } from "../../providers/astra/catalog";
import { Inventory } from "../../providers/astra/core/catalog/inventory";
import { kubeconfig } from "../support/astra";
import { deployEveryType, jsonOf } from "../support/every-type";
import { issueToken, JO } from "../support/people";
import { testWithEngine } from "../support/workspace";

const hoursAgo = (hours: number) => new Date(Date.now() - hours * 3_600_000).toISOString();

/** Mostly the first, which is the sound one, so that many accounts have just one broken part. */
const mostly = <T>(sound: T, ...broken: T[]) =>
  fc.oneof(
    { arbitrary: fc.constant(sound), weight: 10 },
    { arbitrary: fc.constantFrom(...broken), weight: 1 },
  );

const parts = fc.record({
  licenceHoursLeft: mostly(5000, -1),
  cluster: mostly("running", "failed", "removed"),
  namespace: mostly("discovered", "removed"),
  bucket: mostly("available", "failed", "removed", "gone"),
  bucketNamedBy: fc.constantFrom("schedule", "cluster", "cloud", "nothing"),
  app: mostly("ready", "failed", "unavailable", "deleting"),
  protectionState: mostly("protected", "atRisk"),
  enabled: mostly(true, false),
  keeps: mostly(7, 0),
  editedHoursAgo: fc.constantFrom(1, 500),
  goodCopyHoursAgo: mostly(5, 100),
  hookState: mostly("success", "failed"),
  latestBackup: mostly("running", "failed"),
  replicates: fc.boolean(),
  health: mostly("normal", "warning", "critical"),
  transferMinutes: mostly(600, 0, 5),
});

/** One app, which relies on every other object, and takes the whole namespace `web`. */
function accountOf(it: typeof parts extends fc.Arbitrary<infer T> ? T : never) {
  const inventory = new Inventory("account");
  const add = (kind: any, ...rows: object[]) =>
    inventory.add(
      kind,
      rows.map((row: any) => ({ ...kind.shape.parse(row), cadence: row.cadence })),
    );
  const bucketFor = (by: string) => (it.bucketNamedBy === by ? "bucket" : undefined);
  const copy = { appID: "app", scheduleID: "daily", state: "completed", hookState: it.hookState };
  const made = (hours: number) => ({ metadata: { creationTimestamp: hoursAgo(hours) } });
  add(LICENSES, { id: "licence", productSN: "1", validUntilTimestamp: hoursAgo(-it.licenceHoursLeft) });
  add(CLOUDS, { id: "cloud", name: "private", state: "running", defaultBucketID: bucketFor("cloud") });
  add(MANAGED_CLUSTERS, {
    id: "prod",
    name: "prod",
    cloudID: "cloud",
    state: it.cluster,
    defaultBucketID: bucketFor("cluster"),
  });
  add(
    NAMESPACES,
    { id: "web", name: "web", clusterID: "prod", namespaceState: it.namespace },
    { id: "system", name: "kube-system", clusterID: "prod" },
  );
  add(BUCKETS, ...(it.bucket === "gone" ? [] : [{ id: "bucket", name: "backups", state: it.bucket }]));
  const namespaceScopedResources = [{ namespace: "web" }];
  add(APPS, {
    id: "app",
    name: "shop",
    clusterID: "prod",
    state: it.app,
    protectionState: it.protectionState,
    namespaceScopedResources,
  });
  add(SCHEDULES, {
    id: "daily",
    appID: "app",
    granularity: "daily",
    enabled: it.enabled,
    snapshotRetention: it.keeps,
    backupRetention: it.keeps,
    bucketID: bucketFor("schedule"),
    metadata: { creationTimestamp: hoursAgo(500), modificationTimestamp: hoursAgo(it.editedHoursAgo) },
  });
  add(SNAPSHOTS, { id: "snapshot", ...copy, ...made(it.goodCopyHoursAgo) });
  add(
    BACKUPS,
    { id: "good", ...copy, ...made(it.goodCopyHoursAgo) },
    { id: "last", ...copy, state: it.latestBackup, ...made(1) },
  );
  const mirror = {
    id: "mirror",
    sourceAppID: "app",
    state: "established",
    healthState: it.health,
    ...made(2),
  };
  add(MIRRORS, ...(it.replicates ? [{ ...mirror, cadence: { every_minutes: it.transferMinutes } }] : []));
  return inventory;
}

test("a namespace has a finding exactly when drift warns of something that its protection relies on", () => {
  const outcomes = new Set<string>();
  const property = fc.property(parts, (chosen) => {
    const inventory = accountOf(chosen);
    const accounts: any = { inventories: [inventory], inventoryOf: () => inventory, labelOf: () => null };
    const warnings = findWarnings([], accounts, new Names([], [inventory]), { searchAccounts: true });
    const problems = warnings.filter(({ kind }) => kind !== "state");
    const rows = namespaceRows([{ account: null, inventory } as any]);
    expect(rows.map(({ name, findings }) => [name, findings.length > 0])).toEqual([
      ["web", problems.length > 0],
    ]);
    for (const it of ["judged", ...rows[0]!.findings])
      outcomes.add(rows[0]!.findings.length > 0 ? it : "sound");
  });
  fc.assert(property, { seed: 41, numRuns: 2000 });
  expect([...outcomes]).toEqual(
    expect.arrayContaining(["sound", "no-schedule", "backup-failed", "unhealthy", "overdue", "hook-failed"]),
  );
});

testWithEngine("for every type's deletion, review names what the plan's warnings name", async () => {
  const { workspace, edited } = await deployEveryType();
  const { astra } = workspace;
  const app = astra.one("app", { name: "shop", replicationSourceAppID: undefined });
  await astra.addSchedule(app, { granularity: "hourly" });
  await astra.addHook(app, "by-hand");
  await issueToken(astra, JO);
  await astra.bind(astra.one("user", { email: JO }), "member");
  await astra.bind(astra.one("group"), "viewer");
  const { id } = await astra.addCredential(
    "stray",
    { base64: JSON.stringify(kubeconfig("stray")) },
    "kubeconfig",
  );
  await astra.post(
    "cluster",
    { credentialID: id },
    `topology/v1/clouds/${astra.one("cloud", { name: "lab" }).id}/clusters`,
  );
  await workspace.apply(
    edited({
      "astra_app.shop": { delete_backups: true },
      "astra_replication.shop": { delete_destination_data: true },
    }),
  );
  const planned = Object.values(workspace.state()).flatMap(({ id, name }) => [id, name]);

  await workspace.configure({});
  const events = (await workspace.run("plan", "-json")).stdout.trim().split("\n");
  const warnings = events
    .map((it) => JSON.parse(it).diagnostic)
    .filter((it) => it?.summary.endsWith("go with it"));
  const parents = new Set(warnings.map(({ summary }) => / of the (\w+) /.exec(summary)![1]));
  expect(parents).toEqual(new Set(catalog.filter((it) => it.catalog.cascades).map((it) => it.catalog.noun)));

  const { destructive } = await jsonOf(workspace, "review", "--dir", ".");
  const reviewed = destructive.flatMap((it: any) => it.deletes.map(({ name }: any) => name));
  // What the plan deletes by itself has a line of its own in the review.
  const named = warnings
    .flatMap(({ detail }) => detail.split("\n").slice(1))
    .map((it) => it.trim().replace(/^(schedule|execution hook) /, ""))
    .filter((it) => !planned.includes(it.replace(/.*, id /, "")));
  expect(named.length).toBeGreaterThanOrEqual(6);
  expect(reviewed).toEqual(expect.arrayContaining(named));
});
