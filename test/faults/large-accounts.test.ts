import { generateApps } from "../../scripts/bench/apps";
import { generateAstraState, writeAstraConfig } from "../../scripts/bench/stacks";
import { localUser } from "../support/blocks";
import { succeeded } from "../support/process";
import { bucket, S3 } from "../support/protection";
import { expectOneError, ref, Workspace } from "../support/workspace";

async function populated(size: number, pageSize: number) {
  const workspace = await Workspace.create({ pageSize });
  writeAstraConfig(workspace.dir, size);
  generateAstraState(workspace.dir, size, workspace.sim);
  await workspace.init();
  return workspace;
}

const requestsSince = (workspace: Workspace) => workspace.sim.requests.splice(0);

// A tenth of the benchmark's account at a tenth of its page size, which makes the same requests.
test("a plan, a drift report and an export cost a handful of requests", async () => {
  const workspace = await populated(200, 50);
  await workspace.expectNoChanges();
  expect(requestsSince(workspace).length).toBeLessThanOrEqual(20);
  succeeded(await workspace.cli("drift", "--dir", ".", "--unmanaged", "--ignore", "owner@example.com"));
  expect(requestsSince(workspace).length).toBeLessThanOrEqual(50);
  expect(succeeded(await workspace.cli("export", "--out", "out", "--format", "hcl")).stdout).toMatch(
    "Exported 202 objects",
  );
  expect(requestsSince(workspace).length).toBeLessThanOrEqual(50);
});

test("a destroy makes seven requests for each user with a role", async () => {
  const workspace = await populated(100, 50);
  await workspace.destroy();
  expect(workspace.astra.emails()).toEqual(["owner@example.com"]);
  expect(requestsSince(workspace).length).toBeLessThanOrEqual(7 * 50 + 60);
});

test("each app costs a plan and an export one request, and a drift report three", async () => {
  const workspace = await Workspace.create();
  generateApps(workspace.dir, 50, workspace.sim);
  await workspace.init();
  await workspace.expectNoChanges();
  expect(requestsSince(workspace).length).toBeLessThanOrEqual(50 + 30);
  succeeded(await workspace.cli("drift", "--dir", "."));
  expect(requestsSince(workspace).length).toBeLessThanOrEqual(3 * 50 + 50);
  expect(succeeded(await workspace.cli("export", "--out", "out", "--format", "hcl")).stdout).toMatch(
    /Exported 20\d objects/,
  );
  expect(requestsSince(workspace).length).toBeLessThanOrEqual(50 + 30);
});

test("a small stack in a large account reads no collection whole", async () => {
  const workspace = await Workspace.create({ pageSize: 10 });
  for (let index = 0; index < 1000; index++)
    workspace.sim.account.table("user").add({ email: `other${index}@example.com` });
  await workspace.apply({
    "astra_user.jo": { email: "jo@example.com" },
    "data.astra_user.other": { email: "other999@example.com" },
  });
  requestsSince(workspace);
  await workspace.expectNoChanges();
  expect(
    requestsSince(workspace)
      .map(({ query }) => query.split("=")[0])
      .sort(),
  ).toEqual(["", "filter", "limit"]);

  await workspace.apply(
    Object.fromEntries(
      [1, 2, 3, 4, 5, 6, 7, 8].map((index) => [`astra_user.u${index}`, { email: `u${index}@example.com` }]),
    ),
  );
  requestsSince(workspace);
  await workspace.expectNoChanges();
  expect(requestsSince(workspace).length).toBeLessThanOrEqual(2 * 8);
});

test("a first apply makes at most two requests for each resource", async () => {
  const workspace = await Workspace.create();
  await workspace.apply(
    Object.assign({}, ...Array.from({ length: 20 }, (_, index) => localUser(`u${index}`, "viewer"))),
  );
  expect(workspace.astra.all("roleBinding")).toHaveLength(21);
  expect(requestsSince(workspace).length).toBeLessThanOrEqual(2 * 40);
});

test("an object that shifting pages hide is confirmed by its own GET, and a deleted one is planned again", async () => {
  const workspace = await populated(80, 10);
  const { sim, astra } = workspace;
  // Each removal from the first page pulls one unread user onto a page that was read already.
  const users = sim.account.table("user");
  const managed = users.all().slice(1);
  managed.forEach(({ id }) => users.delete(id));
  const fillers = Array.from({ length: 8 }, (_, index) => users.add({ email: `filler${index}@example.com` }));
  managed.forEach((user) => users.set(user.id, user));
  const shift = sim.inject({
    path: /users$/,
    match: ({ query }) => query.includes("continue"),
    run: () => fillers.forEach(({ id }) => users.delete(id)),
  });
  sim.account.deleteUser(astra.one("user", { email: "user39@example.com" }).id);

  const { actions } = await workspace.plan();
  expect(shift.hits).toBe(1);
  expect(actions).toEqual({ "astra_user.u39": "create", "astra_role_binding.b39": "create" });
});

test("a listing that fails midway is an error, not a mass deletion", async () => {
  const workspace = await populated(60, 10);
  workspace.sim.inject({ path: /users$/, match: ({ query }) => query.includes("continue"), status: 409 });
  const { code, text } = await workspace.tryApply(undefined, "-refresh-only");
  expect([code, text]).toEqual([1, expect.stringContaining("Could not list each user")]);
  expect(Object.keys(workspace.state())).toHaveLength(60);
});

test("an endless list and an oversized reply are refused", async () => {
  const workspace = await Workspace.create();
  const list = { "data.astra_groups.all": {} };
  workspace.sim.inject({
    path: "groups",
    times: 2,
    status: 200,
    body: '{"items":[],"metadata":{"continue":"again"}}',
  });
  expectOneError(await workspace.tryPlan(list), "repeats a page");
  workspace.sim.inject({ path: "groups", status: 200, body: " ".repeat(65 * 1024 * 1024) });
  expectOneError(await workspace.tryPlan(list), "limit of 64 MiB");
});

test("with a bucket for each app, a destroy's requests grow no faster than the apps", async () => {
  async function requestsFor(count: number) {
    const workspace = await Workspace.create();
    const { id: cluster_id } = await workspace.astra.addCluster("prod", true);
    const name = `n${ref("count.index")}`;
    const own = (address: string) => ref(`${address}[count.index].id`);
    await workspace.apply({
      "astra_credential.it": { count, ...S3, name },
      "astra_bucket.it": { count, ...bucket(name, { credential_id: own("astra_credential.it") }) },
      "astra_app.it": { count, name, cluster_id, namespaces: [{ name: "web" }] },
      "astra_schedule.it": {
        count,
        app_id: own("astra_app.it"),
        granularity: "hourly",
        backup_retention: 1,
        bucket_id: own("astra_bucket.it"),
      },
    });
    const { requests } = workspace.sim;
    requests.length = 0;
    await workspace.destroy();
    expect(workspace.astra.all("bucket")).toEqual([]);
    const wholeLists = requests.filter(({ path, query }) => /\/(apps|buckets)$/.test(path) && query === "");
    return { all: requests.length, wholeLists: wholeLists.length };
  }
  const few = await requestsFor(6);
  const many = await requestsFor(30);
  expect(many.all).toBeLessThan(few.all * 5);
  expect(many.wholeLists).toBeLessThan(10);
});
