import { readFileSync } from "node:fs";
import { join } from "node:path";
import { enterStack, linkPackages, runApp } from "../support/app";
import { protectedApp } from "../support/blocks";
import { jsonOf } from "../support/every-type";
import { succeeded } from "../support/process";
import { deployedReplication, MAY_ERASE, replicating, REPLICATION } from "../support/replication";
import { expectOneError, Workspace } from "../support/workspace";

test("review calls a new relationship trust, and a longer interval or a removal destructive", async () => {
  const { workspace, blocks } = await replicating();
  async function review(config: any) {
    await workspace.configure(config);
    return jsonOf(workspace, "review", "--dir", ".", "--fail-on", "any");
  }
  await workspace.apply(blocks(null));
  expect(await review(blocks())).toMatchObject({
    verdict: { failed: ["trust"] },
    trust: [{ name: "shop", action: "create" }],
  });
  await workspace.apply(blocks(MAY_ERASE));
  expect((await review(blocks({ every_minutes: 5 }))).verdict.failed).toEqual([]);
  expect((await review(blocks({ every_minutes: 30 }))).destructive).toMatchObject([
    { effect: "protection-weakened" },
  ]);
  expect(await review(blocks(null))).toMatchObject({ verdict: { failed: ["destructive"] }, blocked: [] });
  expect((await workspace.cli("review", "--dir", ".")).text).toMatch(
    "replication relationship shop (astra_replication.shop) is deleted, which erases the app's volumes",
  );

  const app_id = workspace.state()["astra_app.shop"].id;
  const { blocked } = await review({ [REPLICATION]: blocks({ app_id })[REPLICATION] });
  expect(blocked).toMatchObject([{ kind: "app", outcome: "stops", by: ["its replication relationship"] }]);
});

test("drift warns of health, an overdue transfer, a failover and a reversal, and calls none of them drift", async () => {
  const { workspace, astra } = await deployedReplication();
  await astra.addBucket();
  async function warnings() {
    const found = await jsonOf(workspace, "drift", "--dir", ".", "--unmanaged");
    expect([found.changed, found.deleted]).toEqual([[], []]);
    return found.warnings
      .filter(({ kind }: any) => !["token", "bucket"].includes(kind))
      .map((it: any) => `${it.kind} ${it.name} ${it.problem}`);
  }
  const mirror = astra.one("appMirror");
  const transferred = (minutesAgo: number) =>
    (mirror.stateDetails[0].additionalDetails.completionTime = new Date(
      Date.now() - minutesAgo * 60_000,
    ).toISOString());
  transferred(25);
  expect(await warnings()).toEqual([]);
  transferred(35);
  mirror.healthState = "critical";
  expect(await warnings()).toEqual([
    "replication relationship shop is in poor health: critical",
    expect.stringMatching(
      /^replication relationship shop is overdue for a transfer: the last one ended at 20/,
    ),
  ]);
  mirror.healthState = "normal";
  await astra.failOver();
  expect(await warnings()).toEqual(["replication relationship shop is failed over, so plans leave it alone"]);
  await astra.reverse();
  expect(await warnings()).toEqual(["replication relationship shop is reversed, so plans leave it alone"]);
});

test.each(["failOver", "reverse"] as const)(
  "after %s, export writes the original app and imports without a change",
  async (operation) => {
    const { astra } = await deployedReplication({
      namespace_mapping: { web: "standby" },
      storage_class: "ontap-gold",
    });
    const original = astra.one("appMirror").sourceAppID;
    await astra.failOver();
    await astra[operation]();
    astra.takeWrites();
    const workspace = new Workspace(astra);
    succeeded(await workspace.cli("export", "--out", "."));
    const main = readFileSync(join(workspace.dir, "main.ts"), "utf8");
    expect(main.match(/new (ManagedApp|Replication|Schedule|DataAstraApp)\(|\.(addApp|protect)\(/g)).toEqual([
      ".addApp(",
      ".protect(",
      "new Replication(",
    ]);
    expect(readFileSync(join(workspace.dir, "imports.yaml"), "utf8")).toMatch(`/shop": "${original}"`);
    expect(main).toMatch(/to: recovery,[^;]*namespaces: \{ web: "standby" \}/);
    linkPackages(workspace.dir);
    await runApp(workspace);
    await enterStack(workspace, "astra");
    expect((await workspace.apply()).text).toMatch("0 added, 0 changed, 0 destroyed");
    await astra[operation === "reverse" ? "reverse" : "resync"]();
    await workspace.expectNoChanges();
  },
);

test("a server without replication gets its plans, reports and export, and a replication there fails clearly", async () => {
  const { workspace, astra, blocks, prod } = await replicating({ quirks: ["no-replication"] });
  await astra.addBucket();
  await workspace.apply(protectedApp(prod.id));
  expect(await jsonOf(workspace, "drift", "--dir", ".", "--strict")).toMatchObject({ code: 0, warnings: [] });
  for (const args of [
    ["review", "--dir", "."],
    ["export", "--out", "out", "--format", "hcl"],
  ])
    succeeded(await workspace.cli(...args));
  expectOneError(await workspace.tryApply(blocks()), "This server has no replication");
  await workspace.destroy();
});

test("the lists show relationships as they are now, and each setting's name, schema and values", async () => {
  const { workspace, astra, blocks, prod } = await deployedReplication();
  await astra.reverse();
  await workspace.apply({
    ...blocks(),
    "data.astra_replications.back": { destination_cluster_id: prod.id },
    "data.astra_replications.none": { state: "failedOver" },
    "data.astra_settings.all": {},
  });
  const state = workspace.state();
  expect(state["data.astra_replications.back"].replications).toMatchObject([
    { destination_app_id: state["astra_app.shop"].id, state: "established", health: "normal" },
  ]);
  expect(state["data.astra_replications.none"].ids).toEqual([]);
  const { settings } = state["data.astra_settings.all"];
  expect(settings.map(({ name }: any) => name)).toEqual([
    "astra.account.executionHooks.enabled",
    "astra.account.ldap",
    "astra.account.smtp",
  ]);
  const { currentConfig, configSchema } = astra.one("otherSetting");
  expect([JSON.parse(settings[2].config), JSON.parse(settings[2].schema)]).toEqual([
    currentConfig,
    configSchema,
  ]);
});
