import { randomUUID } from "node:crypto";
import { dataSources } from "../../providers/astra/data-sources";
import { ENGINEERING } from "../support/blocks";
import { expectOneError, ref, Workspace } from "../support/workspace";

const PAGE = 3;

const LISTS: Record<string, string> = {
  users: "user",
  groups: "group",
  role_bindings: "roleBinding",
  clouds: "cloud",
  clusters: "cluster",
  managed_clusters: "managedCluster",
  namespaces: "namespace",
  storage_classes: "storageClass",
  storage_backends: "storageBackend",
  buckets: "bucket",
  ldap_users: "ldapUser",
  ldap_groups: "ldapGroup",
  apps: "app",
  snapshots: "appSnap",
  backups: "appBackup",
  entitlements: "entitlement",
  replications: "appMirror",
  settings: "otherSetting",
};

test("the table of lists is complete", () => {
  expect(
    Object.keys(LISTS)
      .map((name) => `astra_${name}`)
      .sort(),
  ).toEqual(
    dataSources
      .filter(({ schema }) => schema.ids)
      .map(({ name }) => name)
      .sort(),
  );
});

test.each([0, PAGE - 1, PAGE, PAGE + 1, 3 * PAGE + 1])(
  `every list returns all of %i items at ${PAGE} a page`,
  async (size) => {
    const workspace = await Workspace.create({ pageSize: PAGE });
    const { astra, sim } = workspace;
    await astra.pointLdapAt("ad.example.com");
    const clusterID = randomUUID();
    const appID = randomUUID();
    const parents: Record<string, string> = { cluster: clusterID, app: appID };
    for (const kind of Object.values(LISTS)) {
      const table = sim.account.table(kind);
      // The caller must stay, so their two lists reach zero through a filter.
      if (kind !== "user" && kind !== "roleBinding") table.clear();
      while (table.size < size) {
        const id = (table.size === 0 && parents[kind]) || randomUUID();
        table.add({
          id,
          clusterID,
          appID,
          name: `n${table.size}`,
          email: `u${table.size}@example.com`,
          managedState: "managed",
          state: "pending",
        });
      }
    }
    const other = size === 0 ? await Workspace.create() : undefined;
    const emptyCluster = other && (await other.astra.addCluster("empty"));
    other?.sim.account.table("storageClass").clear();
    other?.sim.account.table("app").add({ id: appID, name: "empty" });
    const copies = { app_id: appID, provider: other && "astra.other" };
    if (other)
      workspace.provider = [
        {},
        {
          alias: "other",
          endpoint: other.sim.endpoint,
          account_id: other.sim.accountId,
          token: other.sim.token,
        },
      ];
    const filters: Record<string, object> = other
      ? {
          users: { auth_provider: "ldap" },
          role_bindings: { role: "viewer" },
          storage_classes: { provider: "astra.other", cluster_id: emptyCluster.id },
        }
      : { storage_classes: { cluster_id: clusterID } };
    // The filter leaves out the LDAP setting, which is in a table of its own.
    Object.assign(filters, { snapshots: copies, backups: copies, settings: { state: "pending" } });

    await workspace.apply(
      Object.fromEntries(Object.keys(LISTS).map((name) => [`data.astra_${name}.all`, filters[name] ?? {}])),
    );
    for (const [name, kind] of Object.entries(LISTS)) {
      const found = workspace.state()[`data.astra_${name}.all`];
      const expected = size === 0 ? [] : astra.all(kind).map(({ id }) => id);
      expect([name, found.ids.toSorted(), found[name].length]).toEqual([name, expected.sort(), size]);
    }
  },
);

describe("filters and look-ups", () => {
  let workspace: Workspace;

  beforeAll(async () => {
    workspace = await Workspace.create({ pageSize: 2 });
    const { astra } = workspace;
    await astra.pointLdapAt("ad.example.com");
    for (const email of ["a+b@example.com", "O'Brien@example.com", "zoë@example.com"])
      await astra.addUser(email, "viewer", { authProvider: "ldap" });
    await astra.addGroup(ENGINEERING, "member");
    await astra.addCluster("prod", true);
    await astra.addCluster("test");
    astra.sim.account.table("namespace").add({
      name: "payments",
      clusterID: astra.one("cluster", { name: "prod" }).id,
      namespaceState: "removed",
    });
    await astra.post("bucket", {
      name: "O'Brien & co",
      provider: "gcp",
      credentialID: astra.all("credential")[0].id,
      bucketParameters: { gcp: { bucketName: "b" } },
    });
  });

  test("find what Astra's filter grammar cannot express, in any spelling", async () => {
    const { astra } = workspace;
    const prod = ref("data.astra_cluster.prod.id");
    await workspace.apply({
      "data.astra_user.plus": { email: "a+b@example.com" },
      "data.astra_user.quote": { email: "o'brien@EXAMPLE.com" },
      "data.astra_user.accent": { email: "ZOË@example.com" },
      "data.astra_group.eng": { auth_id: "cn=engineering, ou=Groups, dc=example, dc=com" },
      "data.astra_cloud.private": { name: "private" },
      "data.astra_cluster.prod": { name: "prod" },
      "data.astra_namespace.payments": { name: "payments", cluster_id: prod },
      "data.astra_storage_class.gold": { name: "ontap-gold", cluster_id: prod },
      "data.astra_bucket.it": { name: "O'Brien & co" },
      "data.astra_users.ldap": { auth_provider: "ldap", enabled: true },
      "data.astra_role_bindings.eng": { group_id: ref("data.astra_group.eng.id") },
      "data.astra_clusters.unmanaged": { managed_state: "unmanaged" },
      "data.astra_namespaces.web": { kubernetes_labels: { team: "web" }, cluster_id: prod },
      "data.astra_storage_backends.running": { state: "running" },
      "data.astra_ldap_users.auditor": { email: "AUDITOR@example.com" },
      "data.astra_ldap_groups.eng": { dn: ENGINEERING.toLowerCase() },
    });
    const state = (address: string) => workspace.state()[`data.astra_${address}`];
    const clusterID = astra.one("cluster", { name: "prod" }).id;
    const payments = astra.one("namespace", { clusterID, name: "payments", namespaceState: "discovered" });
    expect(["user.plus", "user.quote", "user.accent"].map((it) => state(it).id)).toEqual(
      astra.all("user", { authProvider: "ldap" }).map(({ id }) => id),
    );
    expect(state("group.eng").name).toBe("Engineering");
    expect(state("cloud.private").cloud_type).toBe("private");
    expect(state("namespace.payments").role_constraint).toBe(`namespaces:id='${payments.id}'.*`);
    expect(state("storage_class.gold").id).toBe(
      astra.one("storageClass", { clusterID, name: "ontap-gold" }).id,
    );
    expect(state("bucket.it").bucket_name).toBe("b");
    expect(state("users.ldap").users.map(({ email }: any) => email)).toEqual([
      "a+b@example.com",
      "O'Brien@example.com",
      "zoë@example.com",
    ]);
    expect(state("role_bindings.eng").role_bindings).toMatchObject([{ role: "member", user_id: null }]);
    expect(state("clusters.unmanaged").clusters).toMatchObject([{ name: "test" }]);
    expect(state("namespaces.web").namespaces).toMatchObject([{ name: "web", cluster_id: clusterID }]);
    expect(state("storage_backends.running").storage_backends).toMatchObject([
      { name: "ontap-1", backend_type: "ontap" },
    ]);
    expect(state("ldap_users.auditor").ldap_users).toMatchObject([{ cn: "Auditor" }]);
    expect(state("ldap_groups.eng").ldap_groups).toMatchObject([{ cn: "Engineering" }]);
  });

  test("list the candidates when none or several match", async () => {
    expectOneError(
      await workspace.tryPlan({ "data.astra_cluster.it": { name: "prd" } }),
      /No cluster matches name "prd". Did you mean "prod"\?.* private\/prod private\/test /,
    );
    const ids = workspace.astra.all("namespace", { name: "web" }).map(({ id }) => id);
    expectOneError(
      await workspace.tryPlan({ "data.astra_namespace.it": { name: "web" } }),
      "Choose one: set cluster_id",
      ...ids,
    );
  });
});
