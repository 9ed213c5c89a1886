// Scripts, buckets and credentials, which Terraform destroys before it updates what refers to them.
import { protectedApp } from "../support/blocks";
import { jsonOf } from "../support/every-type";
import { succeeded, until } from "../support/process";
import { bucket, deployedApp, isParked, S3 } from "../support/protection";
import { expectOneError, ref, Workspace, type Blocks } from "../support/workspace";

const warningsOf = async (workspace: Workspace) =>
  (await jsonOf(workspace, "drift", "--dir", ".")).warnings.map(
    (it: any) => `${it.kind} ${it.name} ${it.problem}`,
  );

test("every reference can pass to a new object in the apply that removes the old one", async () => {
  const workspace = await Workspace.create();
  const { astra } = workspace;
  const { id } = await astra.addCluster("prod");
  const blocks = (version: string): Blocks => {
    const bucketId = ref(`astra_bucket.${version}.id`);
    const app = protectedApp(ref("astra_managed_cluster.prod.id"), {}, { bucket_id: bucketId });
    const credential_id = ref(`astra_credential.${version}.id`);
    return {
      ...app,
      "astra_hook_source.freeze": undefined,
      [`astra_hook_source.${version}`]: { name: version, source: "sync\n" },
      "astra_execution_hook.freeze": {
        ...app["astra_execution_hook.freeze"],
        hook_source_id: ref(`astra_hook_source.${version}.id`),
      },
      [`astra_credential.${version}`]: { ...S3, name: version },
      [`astra_bucket.${version}`]: bucket(version, { credential_id }),
      "astra_bucket.stays": bucket("stays", { credential_id }),
      "astra_managed_cluster.prod": { cluster_id: id, default_bucket_id: bucketId },
      "astra_cloud.lab": { name: "lab", cloud_type: "private", default_bucket_id: bucketId },
    };
  };
  await workspace.apply(blocks("v1"));
  const names = () =>
    ["hookSource", "bucket", "credential"].map((kind) =>
      astra
        .all(kind)
        .map(({ name }) => name)
        .sort(),
    );
  let dangling = false;
  workspace.sim.inject({
    match: () => (
      (dangling ||= astra
        .all("bucket")
        .some((it) => astra.all("credential", { id: it.credentialID }).length === 0)),
      false
    ),
  });

  await workspace.apply(blocks("v2"));
  expect(names()).toEqual([["v2"], ["stays", "v2"], ["prod", "v2"]]);
  await workspace.apply(blocks("v3"), "-parallelism=1");
  expect([names(), dangling]).toEqual([[["v3"], ["stays", "v3"], ["prod", "v3"]], false]);

  await workspace.apply(undefined, "-replace=astra_hook_source.v3", "-replace=astra_bucket.v3");
  expect([names(), [...astra.all("bucket"), ...astra.all("hookSource")].some(isParked)]).toEqual([
    [["v3"], ["stays", "v3"], ["prod", "v3"]],
    false,
  ]);
  await workspace.expectNoChanges();
});

test("a script that a hook outside the stack uses stays parked, and everything says so", async () => {
  const { workspace, astra, blocks } = await deployedApp();
  const byHand = await astra.addHook(astra.one("app"), "by-hand");
  const without = {
    ...blocks(),
    "astra_hook_source.freeze": undefined,
    "astra_execution_hook.freeze": undefined,
  };
  await workspace.configure(without);
  expect((await jsonOf(workspace, "review", "--dir", ".")).blocked).toMatchObject([
    { kind: "hook script", name: "freeze", outcome: "parked", by: ["execution hook by-hand"] },
  ]);
  expect((await workspace.apply()).text).toMatch(/freeze goes once nothing uses it.*execution hook by-hand/);
  expect(await warningsOf(workspace)).toEqual([expect.stringMatching("^hook script freeze is parked")]);
  expect((await workspace.cli("export", "--format", "hcl", "--out", "out")).text).toMatch(
    "Left out 1 parked object",
  );
  await workspace.configure(blocks(), { import: [{ to: "astra_hook_source.freeze", id: "freeze" }] });
  expectOneError(await workspace.tryPlan(), "This hook script is parked");

  await astra.delete("executionHook", byHand);
  const { text } = await workspace.apply({ ...without, "astra_schedule.daily": undefined });
  expect([text, astra.all("hookSource")]).toEqual([
    expect.stringContaining("The parked hook script freeze was deleted"),
    [],
  ]);
});

describe("a bucket that holds backups", () => {
  const storage = (more = {}) => ({ "astra_credential.s3": S3, "astra_bucket.it": bucket("backups", more) });

  test("cannot be removed, warns when it moves, and goes in a destroy that may erase them", async () => {
    const { workspace, astra, blocks, backUp } = await deployedApp({}, storage());
    backUp({ bucketID: astra.one("bucket").id });
    await expect(astra.delete("bucket", astra.one("bucket"))).rejects.toThrow("problems/83");
    expectOneError(
      await workspace.tryPlan({ ...blocks(), "astra_bucket.it": undefined }),
      "holds backups",
      "2 backups of the app shop",
    );

    const { text } = await workspace.plan({ ...blocks(), ...storage({ bucket_name: "other" }) });
    expect(text).toMatch(/stay behind if it moves.*bucket_name.*2 backups of the app shop/);
    expect((await jsonOf(workspace, "review", "--dir", ".")).destructive).toMatchObject([
      { kind: "bucket", effect: "protection-weakened" },
    ]);

    await workspace.apply(blocks({ delete_backups: true }));
    // The bucket's turn comes while the app is still there.
    workspace.sim.inject({
      method: "DELETE",
      path: "k8s/v2/apps",
      run: () => until(() => isParked(astra.one("bucket"))),
    });
    await workspace.apply({});
    expect([astra.all("bucket"), astra.all("credential", { name: "s3" })]).toEqual([[], []]);
  });

  test("buckets-ignore-old-backups: is kept even by a server that would let it go, whoever owns the app", async () => {
    const workspace = await Workspace.create({ quirks: ["buckets-ignore-old-backups"] });
    const { astra, sim } = workspace;
    await astra.addCluster("prod", true);
    const app = await astra.addApp("by-hand");
    await workspace.apply(storage());
    const { id: bucketID } = astra.one("bucket");
    succeeded(await workspace.tryPlan({}));
    sim.account.addCopy("appBackup", app.id, { bucketID });
    succeeded(await workspace.applySaved());
    expect([isParked(astra.one("bucket")), astra.all("credential", { name: "s3" }).length]).toEqual([
      true,
      1,
    ]);

    await workspace.apply({
      ...storage(),
      "astra_schedule.it": {
        app_id: app.id,
        granularity: "hourly",
        backup_retention: 1,
        bucket_id: ref("astra_bucket.it.id"),
      },
    });
    expect([astra.one("bucket").id, astra.all("credential", { name: "s3" }).length]).toEqual([bucketID, 1]);
    expectOneError(await workspace.tryPlan({}), "1 backup of the app by-hand");

    sim.account.table("bucket").clear();
    expect(await warningsOf(workspace)).toContain(
      "schedule by-hand/hourly sends its backups to a bucket that no longer exists",
    );
  });
});
