// Each title starts with the quirks that it covers, which the test of the assumptions page relies on.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { OWNER_EMAIL, type Quirk } from "../../lib/simulator";
import { kubeconfig } from "../support/astra";
import { ldapOnly, ldapSteps, licenseAndMail, localUser, protectedApp } from "../support/blocks";
import { jsonOf } from "../support/every-type";
import { demoteFirstOwner, issueToken, JO, PASSWORD, rolesOf } from "../support/people";
import { succeeded, until } from "../support/process";
import { bucket, S3 } from "../support/protection";
import { expectOneError, ref, Workspace, type Blocks } from "../support/workspace";

const withQuirks = (quirks: Quirk[], title: string, body: (workspace: Workspace) => Promise<void>) =>
  test(`${quirks.join(", ")}: ${title}`, async () => body(await Workspace.create({ quirks, pageSize: 2 })));

const labelsOf = (item: any) =>
  Object.fromEntries(
    item.metadata.labels.map(({ name, value }: any) => [name.replace(/^astra.*\//, ""), value]),
  );

function cluster(workspace: Workspace, name: string, own = {}, managed = {}): Blocks {
  workspace.files({ [name]: JSON.stringify(kubeconfig(name)) });
  return {
    [`astra_credential.${name}`]: { name, kubeconfig: { source: { file: name } } },
    [`astra_cluster.${name}`]: { credential_id: ref(`astra_credential.${name}.id`), ...own },
    [`astra_managed_cluster.${name}`]: { cluster_id: ref(`astra_cluster.${name}.id`), ...managed },
  };
}

withQuirks(
  ["no-private-cloud", "shared-ids", "pages-everything"],
  "two clusters make one cloud, and keep their namespaces apart",
  async (workspace) => {
    const { astra } = workspace;
    const web = (name: string) => ({ name: "web", cluster_id: ref(`astra_managed_cluster.${name}.id`) });
    const { text } = await workspace.apply({
      ...cluster(workspace, "a"),
      ...cluster(workspace, "b"),
      "data.astra_namespace.a": web("a"),
      "data.astra_namespace.b": web("b"),
      ...localUser("jo", "viewer", {}, { role_constraints: [ref("data.astra_namespace.a.role_constraint")] }),
    });
    expect(text).toMatch("Warning: One namespace id is on several clusters");
    expect(astra.all("cluster", { cloudID: astra.one("cloud", { name: "private" }).id })).toHaveLength(2);
    expect(labelsOf(astra.one("credential", { name: "a" }))).toMatchObject({
      credType: "kubeconfig",
      cloudName: "private",
    });
    const { principals } = await jsonOf(workspace, "access");
    expect(principals.at(-1).grants).toMatchObject([{ scope: ["namespace a/web and b/web"] }]);
  },
);

withQuirks(
  ["shared-labels", "slow-default-class"],
  "each resource keeps its own labels, and waits for the class",
  async (workspace) => {
    const { astra } = workspace;
    await workspace.apply(
      cluster(workspace, "a", { labels: { "tier,%2C": "1" } }, { labels: { team: "a" } }),
    );
    await workspace.expectNoChanges();
    const gold = astra.one("storageClass", { name: "ontap-gold" }).id;
    await workspace.apply(
      cluster(workspace, "a", { labels: { "tier,%2C": "2" } }, { default_storage_class_id: gold }),
    );
    expect(astra.one("managedCluster").defaultStorageClass).toBe(gold);
    expect(labelsOf(astra.one("managedCluster"))).toMatchObject({ "tier,%2C": "2" });
    expect(labelsOf(astra.one("cluster"))).not.toHaveProperty("team");
    await workspace.expectNoChanges();
  },
);

withQuirks(
  ["cloud-kubeconfigs", "late-discovery", "self-created-logins"],
  "look-ups and apps wait, and what Astra made is left to it",
  async (workspace) => {
    const { astra } = workspace;
    workspace.files({ "account.json": '{"client_email":"a@example.com"}' });
    workspace.sim.account.addAtLogin("member@example.com");
    await workspace.apply({
      "astra_credential.gcp": { name: "gcp", generic: { base64: { file: "account.json" } } },
      "astra_cloud.gcp": { name: "gcp", cloud_type: "gcp", credential_id: ref("astra_credential.gcp.id") },
      "data.astra_cluster.it": { name: "gcp-cluster", cloud_id: ref("astra_cloud.gcp.id") },
      "astra_managed_cluster.it": { cluster_id: ref("data.astra_cluster.it.id") },
      "data.astra_namespace.web": { name: "web", cluster_id: ref("astra_managed_cluster.it.id") },
      "astra_app.shop": {
        name: "shop",
        cluster_id: ref("astra_managed_cluster.it.id"),
        namespaces: [{ name: "web" }],
      },
    });
    expect(labelsOf(astra.one("credential", { name: "gcp" }))).toMatchObject({
      credType: "service-account",
      cloudName: "GCP",
    });
    expect(astra.all("credential", { name: "kubeconfig" })).toHaveLength(1);
    const { unmanaged } = await jsonOf(workspace, "drift", "--unmanaged", "--dir", ".");
    expect(unmanaged.map((it: any) => it.name)).toEqual([OWNER_EMAIL, OWNER_EMAIL]);
    expect(succeeded(await workspace.cli("export", "--out", "out")).text).toMatch("Left out 1 LDAP user");
    expect(readFileSync(join(workspace.dir, "out/main.ts"), "utf8")).not.toMatch(/kubeconfig/i);
  },
);

withQuirks(
  ["omits-empty-constraints", "put-merges", "password-needs-role", "plain-404"],
  "no access stays none, and a user's life works",
  async (workspace) => {
    const { astra } = workspace;
    const jo = (role: string, user = {}) =>
      localUser("jo", role, { ...PASSWORD, ...user }, { role_constraints: [] });
    await workspace.apply(jo("viewer", { phone: "1", company_name: "a" }));
    astra.takeWrites();
    await workspace.apply(jo("member", { company_name: "a" }));
    expect(astra.takeWrites().filter(({ body }) => body.roleConstraints)).toEqual([]);
    expect([rolesOf(astra, JO), astra.one("user", { email: JO }).phone]).toEqual([["member"], ""]);
    expectOneError(await workspace.tryApply(jo("member")), 'company_name should be null but is "a"');

    // A gateway's 404 of the same shape is not a deletion.
    workspace.sim.inject({ path: /users\/.{36}$/, status: 404, body: '{"error":"no route"}' });
    expectOneError(await workspace.tryPlan(), "no route");
    await astra.delete("user", astra.one("user", { email: JO }));
    expect((await workspace.apply()).text).toMatch("2 added");
  },
);

withQuirks(
  ["one-binding", "mutable-fields"],
  "a second binding fails and changes nothing, and a new holder is a replacement",
  async (workspace) => {
    const { astra } = workspace;
    const jo = await astra.addUser(JO);
    const al = await astra.addUser("al@example.com");
    await workspace.apply({ "astra_role_binding.it": { user_id: jo.id, role: "member" } });
    const result = await workspace.tryApply({
      "astra_role_binding.it": { user_id: al.id, role: "member" },
      "astra_role_binding.second": { user_id: astra.one("user", { email: OWNER_EMAIL }).id, role: "viewer" },
    });
    expectOneError(result, "The principal has a role binding");
    expect([JO, "al@example.com", OWNER_EMAIL].map((it) => rolesOf(astra, it))).toEqual([
      ["viewer"],
      ["member *"],
      ["owner *"],
    ]);
  },
);

withQuirks(
  ["users-need-admin", "private-tokens", "no-last-activity", "no-event-filter"],
  "a viewer connects, and guards and reports do without",
  async (workspace) => {
    const { astra, env } = workspace;
    await workspace.apply({ ...localUser("jo", "owner", PASSWORD), ...localUser("al", "viewer") });
    await astra.put("roleBinding", astra.roleOf("al@example.com"), { role: "member" });
    expect(await jsonOf(workspace, "drift", "--dir", ".")).toMatchObject({
      code: 2,
      changed: [{ by: null }],
    });
    await demoteFirstOwner(astra);
    expectOneError(await workspace.tryPlan(localUser("jo", "admin", PASSWORD)), "would lose its last owner");
    env.ASTRA_TOKEN = await issueToken(astra, "al@example.com");
    workspace.forgetState();
    await workspace.apply({ "data.astra_clouds.all": {} });
    expect(workspace.state()["data.astra_clouds.all"].ids).toHaveLength(1);
  },
);

withQuirks(
  ["edits-need-disable", "stale-error", "reset-needs-disable"],
  "an edit disables and enables, goes back on failure, and spares the owner",
  async (workspace) => {
    const { astra } = workspace;
    const accepted = () =>
      ldapSteps(astra.takeWrites().filter(({ status }) => status === 204)).map((it) => it.split(" ")[0]);
    await workspace.apply(ldapOnly());
    accepted();
    expect((await workspace.apply(ldapOnly({ port: 3268 }))).text).toMatch("Warning: LDAP logins may pause");
    expect([accepted(), astra.ldap.currentConfig.port]).toEqual([["disable", "disable", "enable"], 3268]);

    expectOneError(
      await workspace.tryApply(ldapOnly({ secure_mode: "LDAPS" })),
      "is not trusted",
      "enabled again as it was",
    );
    expect(astra.ldap).toMatchObject({
      state: "valid",
      currentConfig: { isEnabled: "true", secureMode: "LDAP" },
    });

    await astra.addUser("boss@example.com", "owner", { authProvider: "ldap" });
    await demoteFirstOwner(astra);
    accepted();
    expectOneError(await workspace.tryApply(ldapOnly()), "which was not tried", "no owner who can log in");
    expect(accepted()).toEqual([]);
  },
);

withQuirks(
  ["hooks-outlive-app", "schedule-put-merges", "keeps-schedule-name", "setting-defaults"],
  "edits settle, and a destroy leaves nothing",
  async (workspace) => {
    const { astra } = workspace;
    const { id } = await astra.addCluster("prod", true);
    const blocks = (schedule: object, hook: object) => {
      const all = { ...protectedApp(id, {}, schedule), ...licenseAndMail() };
      return { ...all, "astra_execution_hook.freeze": { ...all["astra_execution_hook.freeze"], ...hook } };
    };
    await workspace.apply(blocks({}, { arguments: ["a"], description: "a" }));
    expect((await workspace.apply(blocks({ granularity: "hourly", hour: null }, {}))).text).toMatch(
      "0 added, 2 changed",
    );
    expect([astra.one("schedule").hour, astra.one("executionHook").arguments]).toEqual([undefined, []]);
    await workspace.expectNoChanges();
    await workspace.destroy();
    expect(["app", "schedule", "executionHook", "hookSource"].flatMap((kind) => astra.all(kind))).toEqual([]);
  },
);

withQuirks(
  ["hooks-off"],
  "the warning names the setting, and it is never read as a deletion",
  async (workspace) => {
    const name = "astra.account.executionHooks.enabled";
    const script = { name: "it", source: "sync" };
    const switched = (isEnabled: string) => ({
      "astra_setting.hooks": { name, config: JSON.stringify({ isEnabled }) },
      "astra_hook_source.it": { ...script, depends_on: ["astra_setting.hooks"] },
    });
    expectOneError(
      await workspace.tryApply({ "astra_hook_source.it": script }),
      "Warning: Hooks are switched off",
      name,
    );
    await workspace.apply(switched("true"));
    await workspace.apply(switched("false"));
    expectOneError(await workspace.tryApply(), "Hooks are switched off in this account");
    expect(Object.keys(workspace.state())).toContain("astra_hook_source.it");
  },
);

withQuirks(
  ["lagging-reads"],
  "a create and a demotion read again until Astra shows them",
  async (workspace) => {
    const { astra, sim } = workspace;
    const caughtUp = () =>
      until(() => sim.account.asRead(sim.account.table("user")) === sim.account.table("user"));
    const blocks = (role: string) => ({
      ...localUser("jo", role, { enabled: false }),
      "astra_credential.s3": S3,
      "astra_bucket.it": bucket("backups"),
    });
    expect((await workspace.apply(blocks("admin"))).text).not.toMatch("Warning");
    await caughtUp();
    await workspace.apply(blocks("viewer"));
    expect([astra.roleOf("jo@example.com").role, astra.all("bucket").length]).toEqual(["viewer", 1]);
  },
);
