import { base64, kubeconfig } from "../support/astra";
import { bind } from "../support/blocks";
import { describeLifecycle } from "../support/lifecycle";
import { expectOneError, SECRETS, Workspace } from "../support/workspace";

const holds =
  (keys: Record<string, string>) =>
  (astra: any, { id }: any) =>
    expect(astra.sim.account.keyStores.get(id)).toEqual(
      Object.fromEntries(Object.entries(keys).map(([key, value]) => [key, base64(value)])),
    );

describeLifecycle({
  type: "astra_credential",
  kind: "credential",
  prepare: async (workspace) =>
    workspace.files({ "key.txt": "from-a-file\n", "prod.json": JSON.stringify(kubeconfig("prod")) }),
  initial: bind,
  created: { name: "bind", keyType: "generic" },
  checkCreated: holds({ bindDn: "svc@example.com", password: SECRETS.LDAP_PASSWORD }),
  steps: [
    {
      set: { name: "renamed" },
      server: { name: "renamed" },
      check: holds({ bindDn: "svc@example.com", password: SECRETS.LDAP_PASSWORD }),
    },
    {
      set: { ldap_bind: { bind_dn: "CN=svc", password: { env: "OTHER_PASSWORD" } } },
      check: holds({ bindDn: "CN=svc", password: SECRETS.OTHER_PASSWORD }),
    },
    {
      set: { ldap_bind: undefined, generic: { a: { file: "key.txt" }, b: { env: "JO_PASSWORD" } } },
      check: holds({ a: "from-a-file", b: SECRETS.JO_PASSWORD }),
    },
    {
      set: {
        generic: undefined,
        s3: { access_key: { env: "JO_PASSWORD" }, secret_key: { file: "key.txt" } },
      },
      server: { keyType: "s3" },
      replaces: true,
      check: holds({ accessKey: SECRETS.JO_PASSWORD, accessSecret: "from-a-file" }),
    },
    {
      set: { s3: undefined, kubeconfig: { source: { file: "prod.json" } } },
      server: { keyType: "kubeconfig" },
      replaces: true,
      check: holds({ base64: JSON.stringify(kubeconfig("prod")) }),
    },
  ],
  outside: {
    change: (astra, item) =>
      astra.put("credential", item, { name: "other", keyStore: astra.sim.account.keyStores.get(item.id) }),
    attribute: "name",
    becomes: "other",
  },
  importKey: "renamed",
});

test("a secret is sent again when its version changes, and not before", async () => {
  const workspace = await Workspace.create();
  const versioned = (version: number) => ({
    "astra_credential.it": { name: "it", generic: { key: { env: "KEY", version } } },
  });
  const stored = () => workspace.sim.account.secret(workspace.astra.one("credential").id, "key");
  workspace.env.KEY = "first-value";
  await workspace.apply(versioned(1));
  workspace.env.KEY = "second-value";
  await workspace.apply();
  expect(stored()).toBe("first-value");
  await workspace.apply(versioned(2));
  expect(stored()).toBe("second-value");
});

test("editing a kubeconfig plans a rotation; reformatting or lacking it does not", async () => {
  const workspace = await Workspace.create();
  workspace.env.KUBE = JSON.stringify(kubeconfig("prod", "old-token"));
  await workspace.apply({ "astra_credential.it": { name: "it", kubeconfig: { source: { env: "KUBE" } } } });
  workspace.env.KUBE = JSON.stringify(kubeconfig("prod", "old-token"), null, 4);
  await workspace.expectNoChanges();
  delete workspace.env.KUBE;
  await workspace.expectNoChanges();
  workspace.env.KUBE = JSON.stringify(kubeconfig("prod", "new-token"));
  expect((await workspace.apply()).text).toMatch("0 added, 1 changed");
  expect(workspace.sim.account.secret(workspace.astra.one("credential").id, "base64")).toMatch("new-token");
});

test("renaming an imported credential does not overwrite its secret unasked", async () => {
  const workspace = await Workspace.create();
  const { id } = await workspace.astra.addCredential("bind", { bindDn: "svc", password: "original" });
  await workspace.configure(
    { "astra_credential.it": { ...bind, name: "renamed" } },
    { import: [{ to: "astra_credential.it", id }] },
  );
  expect((await workspace.apply()).text).toMatch(/keeps its name for now.*set version = 1/);
  expect(workspace.astra.one("credential").name).toBe("bind");
  expectOneError(
    await workspace.tryApply({ "astra_credential.it": { ...bind, labels: { a: "b" } } }),
    "set version = 1",
  );
  const ldap_bind = { bind_dn: "REPLACE_WITH_BIND_DN", password: { env: "LDAP_PASSWORD", version: 1 } };
  expectOneError(
    await workspace.tryApply({ "astra_credential.it": { name: "bind", ldap_bind } }),
    "a placeholder from an export",
  );
  expect(workspace.sim.account.secret(id, "password")).toBe("original");
});
