import { jsonOf } from "../support/every-type";
import { CREATE_FIRST } from "../support/people";
import { succeeded } from "../support/process";
import { deployedApp, ELSEWHERE, protectionIds } from "../support/protection";
import { expectErrors, expectOneError, type Workspace } from "../support/workspace";

const COUNTS = "1 snapshot and 2 backups";

test("without delete_backups, every way to delete an app with backups is refused before any write", async () => {
  const { workspace, astra, blocks, backUp } = await deployedApp();
  backUp();
  const refused = async (...args: Parameters<Workspace["tryApply"]>) =>
    expectOneError(
      await workspace.tryApply(...args),
      "would erase its backups",
      COUNTS,
      "delete_backups = true",
    );
  await refused(undefined, "-destroy");
  await refused(undefined, "-replace=astra_app.shop");
  await refused(blocks({ ...ELSEWHERE, ...CREATE_FIRST, name: "store" }));
  await workspace.configure(blocks());
  succeeded(await workspace.run("taint", "astra_app.shop"));
  await refused();
  expect(astra.takeWrites()).toEqual([]);
});

test("a backup after the plan stops the apply, a typo stops the plan, and with the flag the plan gives the counts", async () => {
  const { workspace, astra, blocks, backUp } = await deployedApp();
  succeeded(await workspace.tryPlan(blocks(ELSEWHERE)));
  backUp();
  const before = protectionIds(astra);
  const late = await workspace.applySaved();
  expect([late.code, late.text.match(/The plan did not announce that/g)?.length]).toEqual([1, 1]);
  expect(late.text).toMatch(COUNTS);
  expect(protectionIds(astra)).toEqual(before);

  const typo = blocks({ namespaces: [{ name: "paymnets" }], delete_backups: true });
  expectOneError(await workspace.tryApply(typo), 'no namespace "paymnets"', "payments");
  const selector = blocks({
    namespaces: [{ name: "web", label_selectors: ["tier: db"] }],
    delete_backups: true,
  });
  expectOneError(await workspace.tryApply(selector), '"tier: db" is not a Kubernetes label selector');
  expect(astra.all("appBackup")).toHaveLength(2);

  await astra.addSchedule(astra.one("app"));
  const { text } = await workspace.apply(blocks({ ...ELSEWHERE, delete_backups: true }));
  expect(text).toMatch(new RegExp(`shop will be erased .*${COUNTS}`));
  expect(text).toMatch("The schedules and hooks of the app shop go with it");
  expect([astra.all("appBackup"), astra.one("app").namespaces, astra.all("schedule").length]).toEqual([
    [],
    ["payments"],
    1,
  ]);

  backUp();
  expect((await workspace.apply(undefined, "-replace=astra_app.shop")).text).toMatch(
    new RegExp(`destroyed or replaced.*${COUNTS}`),
  );
  expect(astra.all("appBackup")).toEqual([]);
});

test("an app takes along only the schedules and hooks that the plan named", async () => {
  const { workspace, astra, blocks } = await deployedApp();
  succeeded(await workspace.tryPlan(undefined, "-replace=astra_app.shop"));
  const { name } = await astra.addSchedule(astra.one("app"));
  await astra.addHook(astra.one("app"), "by-hand");
  const before = protectionIds(astra);
  const names = `execution hook by-hand.*schedule ${name}`;
  expectErrors(
    await workspace.applySaved(),
    new RegExp(`more than the plan named.*${names}.*Run plan again`),
  );
  expect(protectionIds(astra)).toEqual(before);

  await workspace.apply(blocks());
  const { text } = await workspace.apply(undefined, "-replace=astra_app.shop");
  expect(text).toMatch(new RegExp(`go with it.*${names}`));
  expect([astra.one("schedule").name === name, astra.one("executionHook").name]).toEqual([false, "freeze"]);

  succeeded(await workspace.tryPlan(undefined, "-destroy"));
  const newcomer = await astra.addSchedule(astra.one("app"));
  expectOneError(await workspace.applySaved(), new RegExp(`${newcomer.name}.*Run plan again`));
  expect(astra.one("schedule").id).toBe(newcomer.id);
});

test("a cluster is released only with its apps, and a refusal names them", async () => {
  const { workspace, astra } = await deployedApp();
  const byHand = await astra.addApp("by-hand");
  expect((await workspace.plan({})).text).toMatch(/prod can go only after its apps.* by-hand/);
  expect((await jsonOf(workspace, "review", "--dir", ".")).blocked).toMatchObject([
    { kind: "managed cluster", name: "prod", outcome: "stops", by: ["app by-hand"] },
  ]);
  await astra.delete("app", byHand);
  succeeded(await workspace.tryPlan());
  await astra.addApp("late");
  expectOneError(await workspace.applySaved(), /The cluster prod has apps.*: late/);
  await astra.delete("app", astra.one("app"));
  await workspace.apply();
  expect(astra.all("managedCluster")).toEqual([]);
});
