import { randomUUID } from "node:crypto";
import { Astra } from "../support/astra";
import { ldapOnly, localUser } from "../support/blocks";
import { succeeded } from "../support/process";
import { expectOneError, ref, Workspace } from "../support/workspace";

const TWO_USERS = { ...localUser("a", "viewer"), ...localUser("b", "viewer") };

describe("a connection problem gives one message", () => {
  const cases: [string, () => Promise<object> | object, string[]][] = [
    ["a missing token", () => ({ ASTRA_TOKEN: "" }), ["Missing API token", "Set ASTRA_TOKEN"]],
    [
      "a wrong token",
      () => ({ ASTRA_TOKEN: "not-the-token" }),
      ["401 Unauthorized", "does not accept the API token"],
    ],
    [
      "a wrong account",
      () => ({ ASTRA_ACCOUNT_ID: randomUUID() }),
      ["404", "Check the endpoint and the account id"],
    ],
    [
      "an untrusted certificate",
      () => ({ ASTRA_CA_FILE: "" }),
      ["certificate is not trusted", "ASTRA_CA_FILE"],
    ],
    [
      "an unreachable endpoint",
      async () => {
        const { sim } = await Astra.start();
        await sim.close();
        return { ASTRA_ENDPOINT: sim.endpoint };
      },
      ["ECONNREFUSED", "The server is unreachable"],
    ],
  ];

  test.each(cases)("%s", async (_, env, fragments) => {
    const workspace = await Workspace.create({ tls: true });
    workspace.provider = { max_retries: 1 };
    Object.assign(workspace.env, await env());
    expectOneError(await workspace.tryApply(TWO_USERS), ...fragments);
  });
});

test("an apply in the mode that is meant for reports writes nothing", async () => {
  const workspace = await Workspace.create();
  const user = (name: string, more = {}) => ({
    [`astra_user.${name}`]: { email: `${name}@example.com`, ...more },
  });
  await workspace.apply({ ...user("edited"), ...user("removed") });
  workspace.astra.takeWrites();
  const before = workspace.state();
  for (const mode of ["drift", "review", "adopt"]) {
    workspace.env.CDKTF_ASTRA_REPORT = mode;
    const { code, text } = await workspace.tryApply({
      ...user("edited", { enabled: false }),
      ...user("added"),
    });
    expect([code, text.match(/Nothing is applied while CDKTF_ASTRA_REPORT is set/g)?.length]).toEqual([1, 3]);
  }
  expect([workspace.astra.takeWrites(), workspace.state()]).toEqual([[], before]);
});

test("a duplicate email names the import that adopts it, and that import works", async () => {
  const workspace = await Workspace.create();
  const { id } = await workspace.astra.addUser("Jo@Example.com", "viewer");
  const jo = { "astra_user.jo": { email: "jo@example.com" } };
  expectOneError(await workspace.tryApply(jo), "409", "cdktf-astra adopt", `import it by the id "${id}"`);
  expect(workspace.state()).toEqual({});
  await workspace.configure(jo, { import: [{ to: "astra_user.jo", id }] });
  expect((await workspace.apply()).text).toMatch("1 imported, 0 added, 0 changed");
});

test("each bad value gets a message that names it and points at its attribute", async () => {
  const workspace = await Workspace.create();
  const id = randomUUID();
  await workspace.configure({
    ...ldapOnly({ connection_host: "ldaps://ad.example.com:636", port: 70000, timeouts: { create: "soon" } }),
    "astra_role_binding.role": { user_id: id, role: "superuser" },
    "astra_role_binding.both": { user_id: id, group_id: id, role: "viewer" },
    "astra_role_binding.email": { user_id: "jo@example.com", role: "viewer" },
    "astra_user.email": { email: "jo" },
    "astra_user.label": { email: "jo@example.com", labels: { "astra.netapp.io/labels/x": "y" } },
    "astra_group.dn": { auth_id: "Engineering" },
    "astra_credential.twice": { name: "x", generic: { key: { env: "A", file: "b" } } },
    "astra_bucket.url": { provider_type: "aws", bucket_name: "b", credential_id: id },
  });
  const { diagnostics } = JSON.parse((await workspace.run("validate", "-json")).stdout);
  const found = diagnostics.map((it: any) => `${it.snippet.code.trim().split(":")[0]} ${it.detail}`).sort();
  expect(found).toEqual(
    [
      /^"auth_id" "Engineering" is not a DN/,
      /^"connection_host" .*Set the host to "ad.example.com", the secure mode to "LDAPS", the port to 636/,
      /^"create" "soon" is not a duration/,
      /^"email" "jo" is not an email address/,
      /^"generic" Set exactly one of env, file, value_wo; env and file are set/,
      /^"labels" The label name "astra.netapp.io\/labels\/x" is empty or reserved/,
      /^"port" 70000 is not allowed/,
      /^"provider_type" A bucket of type "aws" needs server_url/,
      /^"role" "superuser" is not allowed. Use one of: viewer, member, admin, owner/,
      /^"user_id" "jo@example.com" is not an Astra id/,
      /Set exactly one of user_id, group_id/,
    ].map((pattern) => expect.stringMatching(pattern)),
  );
});

test("a bad constraint and a missing secret stop the plan before any write", async () => {
  const workspace = await Workspace.create();
  expectOneError(
    await workspace.tryApply(localUser("jo", "viewer", {}, { role_constraints: ["namespaces:id='web'.*"] })),
    "an id, not a name",
  );
  expectOneError(
    await workspace.tryApply(localUser("jo", "admin", {}, { role_constraints: [] })),
    "always covers the whole account",
  );
  expectOneError(
    await workspace.tryApply({ ...TWO_USERS, ...localUser("jo", "viewer", { password: { env: "UNSET" } }) }),
    "Missing secret",
    "UNSET",
  );
  expect(workspace.astra.takeWrites()).toEqual([]);
});

test("values that are unknown at plan work at any depth, the provider block included", async () => {
  const workspace = await Workspace.create();
  const later = (name: string) => ref(`terraform_data.${name}.output`);
  workspace.provider = { endpoint: later("endpoint") };
  delete workspace.env.ASTRA_ENDPOINT;
  await workspace.apply({
    "terraform_data.endpoint": { input: workspace.sim.endpoint },
    "terraform_data.variable": { input: "JO_PASSWORD" },
    "terraform_data.scope": { input: "namespaces:*.*" },
    "terraform_data.host": { input: "ad.example.com" },
    ...ldapOnly({ connection_host: later("host") }),
    ...localUser(
      "jo",
      "viewer",
      { password: { env: later("variable") }, labels: { from: later("host") } },
      { role_constraints: [later("scope")] },
    ),
  });
  expect(workspace.astra.roleOf("jo@example.com").roleConstraints).toEqual(["namespaces:*.*"]);
  expect(workspace.astra.ldap.currentConfig.connectionHost).toBe("ad.example.com");
  await workspace.expectNoChanges();

  const { text } = succeeded(await workspace.tryPlan(undefined, "-replace=terraform_data.endpoint"));
  expect(text).toMatch(/Plan: 1 to add, 0 to change, 1 to destroy.*Astra objects were not refreshed/);
});
