import type { Quirk } from "../../lib/simulator";
import type { Astra } from "../support/astra";
import { succeeded } from "../support/process";
import {
  deployedReplication,
  MAY_ERASE,
  replicating,
  REPLICATION,
  transferRules,
} from "../support/replication";
import { expectOneError, ref } from "../support/workspace";

const SWITCHES: [string, (astra: Astra) => Promise<unknown>, (astra: Astra) => Promise<unknown>, Quirk][] = [
  ["failed over", (astra) => astra.failOver(), (astra) => astra.resync(), "failover-hides-ids"],
  ["reversed", (astra) => astra.reverse(), (astra) => astra.reverse(), "reversal-drops-schedules"],
];

test.each(SWITCHES)(
  "while it is %s, nothing touches it and other changes apply",
  async (word, switchOver, switchBack, quirk) => {
    const { workspace, astra, blocks } = await deployedReplication(MAY_ERASE, { quirks: [quirk] });
    const shop = astra.one("app", { id: astra.one("appMirror").sourceAppID });
    await switchOver(astra);
    astra.takeWrites();

    const edited = {
      ...MAY_ERASE,
      every_minutes: 5,
      namespace_mapping: { web: "other" },
      storage_class: "ontap-gold",
    };
    const more = { "astra_user.jo": { email: "jo@example.com" }, "data.astra_app.shop": { name: "shop" } };
    const { actions, text } = await workspace.plan({ ...blocks(edited), ...more });
    expect(actions).toEqual({ "astra_user.jo": "create" });
    expect(text).toMatch(`The replication of shop is ${word}`);
    expect(text).toMatch("every_minutes or namespace_mapping or storage_class waits");
    succeeded(await workspace.applySaved());
    expect(astra.takeWrites().map(({ path }) => path)).toEqual(["core/v1/users"]);
    expect(workspace.state()["data.astra_app.shop"].id).toBe(shop.id);

    const kept = { ...blocks(MAY_ERASE), "astra_user.jo": more["astra_user.jo"] };
    expectOneError(
      await workspace.tryApply(kept, `-replace=${REPLICATION}`),
      `is ${word}`,
      "leave out -replace",
    );
    expectOneError(await workspace.tryApply(kept, "-replace=astra_app.shop"), `Its replication is ${word}`);
    succeeded(await workspace.run("taint", REPLICATION));
    expectOneError(await workspace.tryApply(), `is ${word}`, "terraform untaint");
    succeeded(await workspace.run("untaint", REPLICATION));
    expect(astra.takeWrites()).toEqual([]);

    await switchBack(astra);
    await workspace.apply({ ...kept, ...blocks({ ...MAY_ERASE, every_minutes: 5 }) });
    const schedules = astra
      .all("schedule", { appID: shop.id })
      .map((it) => it.recurrenceRule?.slice(-10) ?? it.granularity);
    expect(schedules.sort()).toEqual(["INTERVAL=5", "daily"]);
  },
);

test.each(SWITCHES)(
  "a saved plan stops if the relationship is %s after it was made",
  async (word, switchOver, switchBack) => {
    const { workspace, astra, blocks } = await deployedReplication(MAY_ERASE);
    for (const change of [
      null,
      { ...MAY_ERASE, storage_class: "ontap-gold" },
      { ...MAY_ERASE, every_minutes: 5 },
    ]) {
      succeeded(await workspace.tryPlan(blocks(change)));
      await switchOver(astra);
      astra.takeWrites();
      expectOneError(await workspace.applySaved(), `is ${word}`, "Run plan again");
      expect(astra.takeWrites()).toEqual([]);
      await switchBack(astra);
    }
  },
);

test("removing it ends a failover and erases nothing, but not after a resync or a reversal", async () => {
  const { workspace, astra, blocks } = await deployedReplication();
  await astra.reverse();
  expectOneError(await workspace.tryApply(blocks(null)), "could erase the volumes of the original app");
  await astra.reverse();
  await astra.failOver();
  expect((await workspace.plan(blocks(null))).text).toMatch("ends while it is failed over");
  await astra.resync();
  expectOneError(await workspace.applySaved(), "The plan did not announce that");

  await astra.failOver();
  expect(transferRules(astra)).toHaveLength(2);
  const volumes = astra.all("volume");
  await workspace.apply();
  expect([
    astra.all("appMirror"),
    transferRules(astra),
    astra.all("volume"),
    astra.all("app").length,
  ]).toEqual([[], [], volumes, 2]);
});

test("a relationship that someone deleted after a failover is not created again over the app that serves", async () => {
  const { workspace, astra } = await deployedReplication();
  await astra.failOver();
  await astra.delete("appMirror", astra.one("appMirror"));
  astra.takeWrites();
  expectOneError(
    await workspace.tryApply(),
    "already runs at the destination",
    "remove this astra_replication",
  );
  expect(astra.takeWrites()).toEqual([]);
});

test("a source app that is lost during a failover is not created again", async () => {
  const { workspace, astra } = await deployedReplication();
  await astra.failOver();
  const appID = astra.one("appMirror").sourceAppID;
  workspace.sim.account.table("app").delete(appID);
  for (const kind of ["schedule", "executionHook"]) workspace.sim.account.table(kind).deleteWhere({ appID });
  const { actions, text } = await workspace.plan();
  expect(actions).toEqual({});
  expect(text).toMatch("The app shop has gone, and is left as it is");
});

test("a reversed relationship that was made by hand imports in its original direction, and can go with its app later", async () => {
  const { workspace, astra, blocks, recovery } = await deployedReplication(MAY_ERASE);
  await workspace.apply(blocks(null));
  const shop = astra.one("app");
  await astra.post("appMirror", {
    sourceAppID: shop.id,
    destinationClusterID: recovery.id,
    stateDesired: "established",
  });
  await astra.reverse();
  astra.takeWrites();
  const lookup = { "data.astra_app.shop": { name: "shop" } };
  await workspace.configure(
    { ...blocks({ app_id: ref("data.astra_app.shop.id") }), ...lookup },
    { import: [{ to: REPLICATION, id: "shop" }] },
  );
  expect((await workspace.apply()).text).toMatch("1 imported, 0 added, 0 changed, 0 destroyed");
  expect([workspace.state()[REPLICATION], astra.takeWrites()]).toMatchObject([
    { app_id: shop.id, reversed: true },
    [],
  ]);

  await astra.reverse();
  await workspace.apply(blocks(MAY_ERASE));
  await workspace.apply({});
  expect(astra.all("app")).toEqual([]);
});

test("an edit of a schedule that a reversal dropped is refused with its true cause", async () => {
  const { workspace, astra, blocks } = await deployedReplication(
    {},
    { quirks: ["reversal-drops-schedules"] },
  );
  await astra.reverse();
  const edited = { ...blocks(), "astra_schedule.daily": { ...blocks()["astra_schedule.daily"], hour: 3 } };
  expectOneError(await workspace.tryPlan(edited), "cannot be edited now", "replication is reversed");
  await astra.reverse();
  await workspace.apply();
  expect(astra.one("schedule", { granularity: "daily" }).hour).toBe("3");
});

test("the simulator answers a relationship's PUT with a body, and names the destination app's cluster", async () => {
  const { astra } = await deployedReplication();
  const { id, destinationAppID } = astra.one("appMirror");
  expect(await astra.failOver()).toMatchObject({ id, stateDesired: "failedOver" });
  expect(astra.one("app", { id: destinationAppID }).clusterName).toBe("recovery");
});

test("an unfinished relationship that is failed over after the plan to finish it stays in state", async () => {
  const { workspace, astra, blocks } = await replicating();
  await workspace.apply(blocks(null));
  workspace.sim.inject({ method: "POST", path: "schedules", status: 409 });
  expect((await workspace.tryApply(blocks())).code).toBe(1);
  expect((await workspace.plan()).text).toMatch("is finished, not replaced");
  await astra.failOver();
  expectOneError(await workspace.applySaved(), "is failed over", "Run plan again");
  expect(workspace.state()[REPLICATION].id).toBe(astra.one("appMirror").id);
});
