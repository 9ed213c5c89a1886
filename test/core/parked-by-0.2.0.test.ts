// Release 0.2.0 could destroy an object in state, and leave it working in Astra with a label.
import { protectedApp } from "../support/blocks";
import { jsonOf } from "../support/every-type";
import { bucket, deployedApp, PARKED_LABEL, protectionIds, S3 } from "../support/protection";
import { succeeded } from "../support/process";
import { expectOneError, ref, type Workspace } from "../support/workspace";

const drift = (workspace: Workspace) => jsonOf(workspace, "drift", "--dir", ".");
const namesIn = (findings: any[]) => findings.map(({ kind, name }) => `${kind} ${name}`).sort();

test("it is drift while it has an effect, is never doubled, rewritten or deleted, and an import takes it back", async () => {
  const storage = { "astra_credential.s3": S3, "astra_bucket.it": bucket("backups") };
  const { workspace, astra, blocks } = await deployedApp({}, storage);
  const parked = {
    "astra_schedule.daily": astra.one("schedule"),
    "astra_execution_hook.freeze": astra.one("executionHook"),
    "astra_hook_source.freeze": astra.one("hookSource"),
  };
  const credential = astra.one("credential", { name: "s3" });
  for (const item of Object.values(parked)) item.metadata.labels.push(PARKED_LABEL);
  astra.one("bucket").metadata.labels.push({ name: `${PARKED_LABEL.name}-credential`, value: credential.id });
  const addresses = [...Object.keys(parked), "astra_credential.s3"];
  succeeded(await workspace.run("state", "rm", ...addresses));
  const before = protectionIds(astra);

  const remaining = {
    ...blocks(),
    ...Object.fromEntries(addresses.map((it) => [it, undefined])),
    "astra_bucket.it": bucket("backups", { credential_id: credential.id }),
  };
  await workspace.configure(remaining);
  const found = await drift(workspace);
  const all = ["credential s3", "execution hook freeze", "hook script freeze", "schedule shop/daily"];
  expect([found.code, namesIn(found.unmanaged), namesIn(found.warnings)]).toEqual([2, all, all]);
  expect(found.warnings[0].problem).toMatch(
    `or to have a plan remove it, declare it and import it by its id ${found.warnings[0].id}`,
  );
  expect((await workspace.cli("export", "--format", "hcl", "--out", "out")).text).toMatch(
    "Left out 4 parked objects",
  );

  const hook = { ...blocks()["astra_execution_hook.freeze"], hook_source_id: astra.one("hookSource").id };
  for (const address of addresses) {
    const block = address.includes("execution_hook") ? hook : blocks()[address];
    expectOneError(
      await workspace.tryApply({ ...remaining, [address]: block }),
      /earlier apply left|already exists/,
      /import it by the id/i,
    );
  }
  expect(astra.takeWrites()).toEqual([]);

  parked["astra_schedule.daily"].enabled = "false";
  expect(namesIn((await drift(workspace)).unmanaged)).toEqual(all.slice(0, 3));

  const imports = Object.entries({ ...parked, "astra_credential.s3": credential }).map(([to, { id }]) => ({
    to,
    id,
  }));
  await workspace.configure(blocks(), { import: imports });
  await workspace.apply();
  expect([protectionIds(astra), await drift(workspace)]).toMatchObject([before, { code: 0, warnings: [] }]);
  for (const item of Object.values(parked)) expect(item.metadata.labels).not.toContainEqual(PARKED_LABEL);
});

test("a parked app's label erases no backup, whatever it says", async () => {
  const { workspace, astra, backUp } = await deployedApp({ delete_backups: true });
  backUp();
  astra.one("app").metadata.labels.push(PARKED_LABEL);
  succeeded(
    await workspace.run(
      "state",
      "rm",
      "astra_app.shop",
      "astra_schedule.daily",
      "astra_execution_hook.freeze",
    ),
  );
  const { id } = await astra.addCluster("next");
  const { code, text } = await workspace.tryApply({
    "astra_managed_cluster.next": { cluster_id: id },
    ...protectedApp(ref("astra_managed_cluster.next.id")),
  });
  expect([code, text]).toEqual([1, expect.stringMatching(/The cluster prod has apps.*: shop/)]);
  expect(astra.all("appBackup")).toHaveLength(2);
});
