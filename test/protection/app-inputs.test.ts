import { existsSync } from "node:fs";
import { join } from "node:path";
import { protectedApp } from "../support/blocks";
import { succeeded } from "../support/process";
import { deployedApp } from "../support/protection";
import { expectOneError, Workspace } from "../support/workspace";

const selecting = (selector: string) => ({ namespaces: [{ name: "web", label_selectors: [selector] }] });

const hook = (fields: object) => ({
  ...protectedApp("")["astra_execution_hook.freeze"],
  name: "other",
  ...fields,
});

test("a selector is sent trimmed, and another spelling of it is no change", async () => {
  const { workspace, astra, blocks } = await deployedApp(selecting("tier=db,env in (a,b)\n"));
  expect(astra.one("app").namespaceScopedResources[0].labelSelectors).toEqual(["tier=db,env in (a,b)"]);
  await workspace.expectNoChanges(blocks(selecting("tier=db, env in (b, a)")));
});

test("a plan refuses a filter that is not RE2, a repeated criterion and a second hook of one name", async () => {
  const { workspace, astra, blocks } = await deployedApp();
  const criterion = { type: "podName", value: "db" };
  const { code, text } = await workspace.tryApply({
    ...blocks(),
    "astra_execution_hook.glob": hook({ matching_criteria: [{ ...criterion, value: "*postgres*" }] }),
    "astra_execution_hook.twice": hook({ matching_criteria: [criterion, criterion] }),
    "astra_execution_hook.twin": hook({ name: "freeze" }),
  });
  for (const message of [
    '"*postgres*" is not an RE2 pattern',
    '"podName db" is in the list twice',
    "The execution hook freeze is declared twice",
  ])
    expect(text).toMatch(message);
  expect([code, astra.takeWrites()]).toEqual([1, []]);
});

test("of two hooks of one name on an app that is new, only one is created", async () => {
  const workspace = await Workspace.create();
  const { id } = await workspace.astra.addCluster("prod", true);
  const blocks = { ...protectedApp(id), "astra_execution_hook.twin": hook({ name: "freeze" }) };
  expectOneError(await workspace.tryApply(blocks), "The execution hook freeze is declared twice");
  expect(workspace.astra.all("executionHook")).toHaveLength(1);
});

test("a plan warns of a lower retention, and of a day that some months lack", async () => {
  const { workspace, blocks } = await deployedApp();
  const weaker = { granularity: "monthly", day_of_month: 31, backup_retention: 3 };
  const schedule = { ...blocks()["astra_schedule.daily"], ...weaker };
  const { text } = succeeded(await workspace.tryPlan({ ...blocks(), "astra_schedule.daily": schedule }));
  expect(text).toMatch("This schedule will keep 3 backups instead of 7");
  expect(text).toMatch("Not every month has a day 31");
});

test("a Latin-1 script keeps its bytes when its description changes, and export says that it cannot keep them", async () => {
  const workspace = await Workspace.create();
  const source = Buffer.from("echo café\n", "latin1").toString("base64");
  await workspace.astra.post("hookSource", { name: "old", sourceType: "script", source });
  const { text } = succeeded(await workspace.cli("export", "--out", "out", "--format", "hcl"));
  expect(text).toMatch('The hook script "old" was left out, because it is not UTF-8');
  expect(existsSync(join(workspace.dir, "out/scripts"))).toBe(false);

  // What an export by 0.1.0 wrote.
  const script = { name: "old", source: "echo caf\uFFFD\n", description: "new" };
  await workspace.configure(
    { "astra_hook_source.old": script },
    { import: [{ to: "astra_hook_source.old", id: "old" }] },
  );
  await workspace.apply();
  expect(workspace.astra.one("hookSource")).toMatchObject({ source, description: "new" });
});

test("an app whose reply lacks its cluster is neither exported nor imported, and both say why", async () => {
  const workspace = await Workspace.create();
  const { astra } = workspace;
  const { id } = await astra.addCluster("prod", true);
  await astra.addApp("shop");
  delete astra.one("app").clusterID;
  const cause = "Astra does not say which cluster it is on";
  expect(succeeded(await workspace.cli("export", "--out", "out", "--format", "hcl")).text).toMatch(
    `The app "shop" was left out. ${cause}`,
  );
  await workspace.configure(
    { "astra_app.shop": protectedApp(id)["astra_app.shop"] },
    { import: [{ to: "astra_app.shop", id: "shop" }] },
  );
  expectOneError(await workspace.tryPlan(), cause);
});
