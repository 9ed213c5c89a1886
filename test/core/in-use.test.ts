// Scripts, buckets and credentials, which Terraform destroys before it updates what refers to them.
import { bind, ldapOnly, protectedApp } from "../support/blocks";
import { jsonOf } from "../support/every-type";
import { deployed } from "../support/people";
import { succeeded } from "../support/process";
import { bucket, deployedApp, S3 } from "../support/protection";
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
  expect(names()).toEqual([["v3"], ["stays", "v3"], ["prod", "v3"]]);
  await workspace.expectNoChanges();
});

test("a script that a hook outside the stack uses stays as an unmanaged one, which no create rewrites", async () => {
  const { workspace, astra, blocks } = await deployedApp();
  await astra.addHook(astra.one("app"), "by-hand");
  const script = structuredClone(astra.one("hookSource"));
  await workspace.configure({
    ...blocks(),
    "astra_hook_source.freeze": undefined,
    "astra_execution_hook.freeze": undefined,
  });
  expect((await jsonOf(workspace, "review", "--dir", ".")).blocked).toMatchObject([
    { kind: "hook script", name: "freeze", outcome: "parked", by: ["execution hook by-hand"] },
  ]);
  const { text } = await workspace.apply();
  expect(text).toMatch(
    /freeze is deleted only if this apply ends its use.*execution hook by-hand.*still in Astra/,
  );
  expect(text).not.toMatch("was deleted");

  const third = { "astra_hook_source.it": { name: "freeze", source: "other\n" } };
  expectOneError(await new Workspace(astra).tryApply(third), "The hook script freeze already exists");
  await astra.delete("executionHook", astra.one("executionHook"));
  await workspace.apply({ "astra_managed_cluster.prod": blocks()["astra_managed_cluster.prod"] });
  expect(astra.all("hookSource")).toEqual([script]);
});

describe("a bucket that a schedule uses", () => {
  async function scheduled() {
    const { workspace, astra, blocks } = await deployedApp();
    const using = (more: Blocks, bucket_id?: string): Blocks => ({
      ...blocks(),
      "astra_schedule.daily": { ...blocks()["astra_schedule.daily"], bucket_id },
      "astra_credential.s3": S3,
      ...more,
    });
    await workspace.apply(using({ "astra_bucket.it": bucket("backups") }, ref("astra_bucket.it.id")));
    astra.takeWrites();
    return { workspace, astra, using };
  }

  test("is not removed along with the schedule's line, nor given another provider_type", async () => {
    const { workspace, astra, using } = await scheduled();
    // A slow refresh of one of the two decides which Terraform plans second.
    for (const path of ["buckets/", "schedules"]) {
      workspace.sim.inject({ path, run: () => new Promise((resolve) => setTimeout(resolve, 300)) });
      expectOneError(
        await workspace.tryApply(using({})),
        "The bucket backups is still in use",
        "bucket_id of the schedule",
      );
    }
    const retyped = { "astra_bucket.it": bucket("backups", { provider_type: "ontap-s3" }) };
    expectOneError(
      await workspace.tryApply(using(retyped, ref("astra_bucket.it.id"))),
      /cannot be replaced while it is in use.*schedule shop\/daily.*first point these at another bucket/,
    );
    expect(astra.takeWrites()).toEqual([]);

    const spare = { "astra_bucket.spare": bucket("spare") };
    await workspace.apply(
      using({ "astra_bucket.it": bucket("backups"), ...spare }, ref("astra_bucket.spare.id")),
    );
    await workspace.apply(using({ ...retyped, ...spare }, ref("astra_bucket.it.id")));
    expect(astra.one("schedule").bucketID).toBe(astra.one("bucket", { provider: "ontap-s3" }).id);
  });
});

describe("a swap of a bucket's credential", () => {
  const blocks = (...names: string[]): Blocks => ({
    ...Object.fromEntries(names.map((name) => [`astra_credential.${name}`, { ...S3, name }])),
    "astra_bucket.it": bucket("backups", { credential_id: ref(`astra_credential.${names.at(-1)}.id`) }),
  });
  const names = ({ astra }: Workspace) => astra.all("credential").map(({ name }) => name);

  test("that fails midway leaves the old one to be imported, and no later apply deletes it", async () => {
    const workspace = await deployed(blocks("old"));
    const { id } = workspace.astra.one("credential");
    workspace.sim.inject({ method: "PUT", path: "buckets", status: 409 });
    expectOneError(await workspace.tryApply(blocks("new")), `Import it by its id ${id}`);
    await workspace.configure(blocks("old", "new"), { import: [{ to: "astra_credential.old", id }] });
    expect((await workspace.apply()).text).toMatch("0 destroyed");
    expect(names(workspace)).toEqual(["old", "new"]);
  });

  test("fails the apply if the old one cannot be deleted", async () => {
    const workspace = await deployed(blocks("old"));
    const { id } = workspace.astra.one("credential");
    workspace.sim.inject({ method: "DELETE", status: 500 });
    expectOneError(
      await workspace.tryApply(blocks("new")),
      /Could not delete credential old.*still in Astra/,
    );
    expect([names(workspace), workspace.state()["astra_bucket.it"].credential_id === id]).toEqual([
      ["old", "new"],
      false,
    ]);
  });
});

test("LDAP's bind credential goes only once LDAP has another, or is disabled", async () => {
  const workspace = await deployed(ldapOnly());
  const { astra, sim } = workspace;
  let dangling = false;
  sim.inject({
    match() {
      const { isEnabled, credentialId: id } = astra.ldap.currentConfig;
      dangling ||= isEnabled === "true" && astra.all("credential", { id }).length === 0;
      return false;
    },
  });
  const withoutOld = (credential_id: string) => ({
    ...ldapOnly({ credential_id }),
    "astra_credential.bind": undefined,
  });
  expectOneError(
    await workspace.tryApply(withoutOld(astra.one("credential").id)),
    "credential bind is still in use",
  );

  await workspace.configure({
    ...withoutOld(ref("astra_credential.next.id")),
    "astra_credential.next": { ...bind, name: "next" },
  });
  expect((await jsonOf(workspace, "review", "--dir", ".")).blocked).toEqual([]);
  expect((await workspace.apply()).text).toMatch("The credential bind was deleted");
  expect(astra.one("credential").name).toBe("next");
  await workspace.destroy();
  expect([astra.all("credential"), dangling]).toEqual([[], false]);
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
      run: () => new Promise((resolve) => setTimeout(resolve, 500)),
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
    expect(succeeded(await workspace.applySaved()).text).toMatch("the backups of the app by-hand");
    const { id: credentialID } = astra.one("credential", { name: "s3" });
    expect(astra.one("bucket").id).toBe(bucketID);

    const schedule = {
      app_id: app.id,
      granularity: "hourly",
      backup_retention: 1,
      bucket_id: ref("astra_bucket.it.id"),
    };
    const imports = [
      { to: "astra_bucket.it", id: bucketID },
      { to: "astra_credential.s3", id: credentialID },
    ];
    await workspace.configure({ ...storage(), "astra_schedule.it": schedule }, { import: imports });
    await workspace.apply();
    expectOneError(await workspace.tryPlan({}), "1 backup of the app by-hand");

    sim.account.table("bucket").clear();
    expect(await warningsOf(workspace)).toContain(
      "schedule by-hand/hourly sends its backups to a bucket that no longer exists",
    );
  });
});
