import { OWNER_EMAIL } from "../../lib/simulator";
import { catalog } from "../../providers/astra/catalog";
import { base64, type Astra } from "../support/astra";
import { localUser } from "../support/blocks";
import { deployEveryType, jsonOf } from "../support/every-type";
import { deployed, JO } from "../support/people";
import { deployedApp } from "../support/protection";
import { ref, Workspace } from "../support/workspace";

const drift = (workspace: Workspace, ...args: string[]) => jsonOf(workspace, "drift", "--dir", ".", ...args);
const warningsIn = ({ warnings }: any) =>
  warnings.map(({ kind, name, problem }: any) => `${kind} ${name} ${problem}`).sort();

/** Both ways: from state alone, and from a refresh-only plan, which an expression in the provider block forces. */
async function driftBothWays(workspace: Workspace) {
  const { stderr, ...direct } = await drift(workspace);
  workspace.files({ "override.tf": 'provider "astra" {\n  max_retries = 2 + 2\n}\n' });
  const { stderr: progress, ...planned } = await drift(workspace);
  workspace.files({ "override.tf": "" });
  expect([stderr, progress]).toEqual([
    expect.not.stringContaining("Planning"),
    expect.stringContaining("Planning"),
  ]);
  expect(direct).toEqual(planned);
  return direct;
}

describe("on an account with every type", () => {
  let workspace: Workspace;
  let astra: Astra;
  const managed = (type: string) =>
    Object.entries(workspace.state()).filter(([address]) => address.startsWith(`${type}.`));

  beforeAll(async () => {
    ({ workspace } = await deployEveryType());
    astra = workspace.astra;
  });

  test("what changes access or health without changing a field is a warning, and drift with --strict", async () => {
    expect(await drift(workspace, "--strict")).toMatchObject({ code: 0, warnings: [] });
    const jo = astra.one("user", { email: JO });
    await astra.bind(jo, "owner");
    await astra.put("user", jo, { state: "suspended" });
    astra.one("credential", { name: "s3" }).valid = "false";
    astra.one("credential", { name: jo.id }).valid = "false";
    astra.one("bucket").state = "removed";
    astra.one("cloud", { name: "lab" }).state = "failed";

    const found = await drift(workspace);
    expect([found.code, found.drift]).toEqual([0, false]);
    expect(warningsIn(found)).toEqual([
      "bucket backups is unreachable",
      "cloud lab has failed",
      `credential ${JO} is marked invalid`,
      "credential s3 is marked invalid",
      `role binding ${JO} adds the role owner, and no stack manages it`,
      `user ${JO} is suspended`,
    ]);
    const ignoring = (...patterns: string[]) =>
      drift(workspace, "--strict", ...patterns.flatMap((it) => ["--ignore", it]));
    expect((await ignoring("jo@*", "backups", "cloud:lab")).code).toBe(2);
    expect((await ignoring("jo@*", "backups", "cloud:lab", "s3")).code).toBe(0);
  });

  test("--unmanaged covers every type, and only the new ones leave the exit code alone", async () => {
    const other = new Workspace(astra);
    await other.apply({ "data.astra_users.all": {} });
    const found = await drift(other, "--unmanaged");
    const strays = found.warnings.filter((it: any) => it.problem.includes("not managed"));
    const kinds = (items: any[]) => [...new Set(items.map((it) => it.kind))].sort();
    expect(kinds(strays)).toEqual([
      "LDAP setting",
      "app",
      "bucket",
      "cloud",
      "execution hook",
      "hook script",
      "licence",
      "replication relationship",
      "schedule",
      "setting",
      "token",
    ]);
    expect(kinds([...strays, ...found.unmanaged])).toEqual(catalog.map((it) => it.catalog.noun).sort());
    expect(
      strays
        .filter((it: any) => it.kind === "token")
        .map((it: any) => it.user)
        .sort(),
    ).toEqual([JO, OWNER_EMAIL]);

    const counted = kinds(found.unmanaged).flatMap((kind) => ["--ignore", `${kind}:*`]);
    expect((await drift(other, "--unmanaged", ...counted)).code).toBe(0);
    expect(await drift(other, "--strict")).toMatchObject({ code: 2, warnings: [{ kind: "state" }] });
  });

  test("a change or deletion of each type is found as a refresh-only plan finds it", async () => {
    const tables = catalog.map(
      ({ name, catalog: { kind } }) =>
        [name, astra.sim.account.table(name === "astra_setting" ? "otherSetting" : kind.media)] as const,
    );
    for (const [type, table] of tables)
      for (const [, { id }] of managed(type))
        table.get(id)!.metadata.labels.push({ name: "edited", value: type });
    // A replication has no labels.
    astra.one("schedule", { replicate: "true" }).enabled = "false";
    await astra.editLdap({ userSearchFilter: "(cn=*)" });
    await astra.put("roleBinding", astra.roleOf("auditor@example.com"), {
      role: "member",
      roleConstraints: [],
    });
    Object.assign(astra.one("certificate"), { cert: base64("damaged") });
    // The same by meaning.
    astra.one("user", { email: JO }).email = JO.toUpperCase();
    const types = (items: any[]) => [...new Set(items.map((it) => it.address.split(".")[0]))].sort();
    const all = catalog.map(({ name }) => name).sort();
    expect(types((await driftBothWays(workspace)).changed)).toEqual(all);

    const removable = tables.filter(([type]) => !type.endsWith("_setting"));
    for (const [type, table] of removable) for (const [, { id }] of managed(type)) table.delete(id);
    expect(types((await driftBothWays(workspace)).deleted)).toEqual(removable.map(([type]) => type).sort());
  });
});

test("a deleted namespace or looked-up user is reported, and the rest with it", async () => {
  const workspace = await Workspace.create();
  const { astra } = workspace;
  await astra.addCluster("prod", true);
  const guest = await astra.addUser("guest@example.com");
  await workspace.apply({
    "data.astra_namespace.web": { name: "web" },
    "data.astra_user.guest": { email: "guest@example.com" },
    "astra_role_binding.guest": { user_id: ref("data.astra_user.guest.id"), role: "viewer" },
    ...localUser("jo", "viewer", {}, { role_constraints: [ref("data.astra_namespace.web.role_constraint")] }),
  });
  astra.one("namespace", { name: "web" }).namespaceState = "removed";
  await astra.delete("user", guest);
  await astra.put("roleBinding", astra.roleOf(JO), { role: "member" });

  const found = await driftBothWays(workspace);
  expect(found).toMatchObject({ code: 2, changed: [{ name: JO }], deleted: [{ name: "guest@example.com" }] });
  expect(warningsIn(found)).toEqual([
    `role binding ${JO} is limited to a namespace that was deleted`,
    expect.stringMatching("^user guest@example.com is looked up but no longer found"),
  ]);
});

test("drift says when and by whom only as far as Astra recorded it", async () => {
  const workspace = await deployed({
    ...localUser("jo", "viewer"),
    ...localUser("sam", "viewer"),
    ...localUser("gone", "viewer"),
  });
  const { astra, sim } = workspace;
  const userID = astra.one("user", { email: OWNER_EMAIL }).id;
  const record = (
    kind: string,
    { id }: any,
    resourceMethod: string,
    eventTime: string,
    resourceMethodResult = "204",
  ) =>
    sim.account.table("event").add({
      resourceType: `application/astra-${kind}`,
      resourceID: id,
      resourceMethod,
      resourceMethodResult,
      eventTime,
      userID,
    });
  const jo = astra.roleOf(JO);
  const sam = astra.roleOf("sam@example.com");
  const gone = astra.one("user", { email: "gone@example.com" });
  for (const binding of [jo, sam]) await astra.put("roleBinding", binding, { role: "admin" });
  await astra.delete("user", gone);
  await astra.addUser("new@example.com");
  record("roleBinding", jo, "put", jo.metadata.modificationTimestamp);
  // Neither an older change nor a refused one is this one.
  record("roleBinding", sam, "put", "2020-01-01T00:00:00Z");
  record("roleBinding", sam, "put", sam.metadata.modificationTimestamp, "403");
  record("user", gone, "delete", "2026-01-02T03:04:05Z");

  const at = expect.stringMatching(/^\d{4}-.*Z$/);
  expect(await drift(workspace, "--unmanaged", "--ignore", OWNER_EMAIL)).toMatchObject({
    changed: [
      { at, by: OWNER_EMAIL },
      { at, by: null },
    ],
    deleted: [
      { kind: "role binding", at: null, by: null },
      { at: "2026-01-02T03:04:05Z", by: OWNER_EMAIL },
    ],
    unmanaged: [{ name: "new@example.com", at, by: OWNER_EMAIL }],
  });

  sim.inject({ path: /events|buckets/, status: 403, times: Infinity });
  expect(await drift(workspace)).toMatchObject({
    changed: [{ at, by: null }, { by: null }],
    warnings: [{ kind: "error" }],
  });
});

test("a licence that cannot be listed fails a stack that has an app, unless that is accepted", async () => {
  const { workspace, astra } = await deployedApp();
  await astra.addBucket();
  workspace.sim.inject({ path: "licenses", status: 403, times: Infinity });
  const strict = (...args: string[]) => workspace.cli("drift", "--dir", ".", "--strict", ...args);
  expect(await strict()).toMatchObject({
    code: 2,
    text: expect.stringMatching("No licence could be listed"),
  });
  expect((await strict("--accept-unread", "licenses")).code).toBe(0);
});
