import { readFileSync } from "node:fs";
import { join } from "node:path";
import {
  AstraProvider,
  Certificate,
  Credential,
  Group,
  LdapSetting,
  ManagedCluster,
  Namespace,
  Role,
  RoleBinding,
  Secret,
  User,
} from "../../lib";
import { ensureLockEntries } from "../../lib/install/lock-file";
import { issueCertificate } from "../../lib/simulator";
import { runApp, synth, useExample } from "../support/app";
import { readJson, scratchFolder, writeFiles } from "../support/process";
import { Workspace } from "../support/workspace";

const jo = (stack: any) => new User(stack, "jo", { email: "jo@example.com" });
const ldap = {
  connectionHost: "ad.example.com",
  bind: { dn: "svc", password: Secret.fromEnv("PASSWORD") },
  userBaseDn: "DC=a",
  groupBaseDn: "DC=a",
};

test("the main example's addresses, which users' state holds, do not change", async () => {
  const workspace = await Workspace.create();
  useExample(workspace);
  await runApp(workspace);
  const { resource } = readJson(join(workspace.dir, "cdktf.out/stacks/astra/cdk.tf.json"));
  expect(
    Object.entries<any>(resource).flatMap(([type, blocks]) =>
      Object.keys(blocks).map((name) => `${type}.${name}`),
    ),
  ).toEqual([
    "astra_certificate.ca",
    "astra_cluster.prod_cluster_2E1372B8",
    "astra_credential.ldap_credential_F39AB97C",
    "astra_credential.prod_cluster_credential_342145C8",
    "astra_group.ldap_eng_C3A71A5F",
    "astra_ldap_setting.ldap",
    "astra_managed_cluster.prod",
    "astra_role_binding.jo_role_EC8836F7",
    "astra_role_binding.ldap_auditor_role_13D7B3D1",
    "astra_role_binding.ldap_eng_role_E428DE3C",
    "astra_user.jo",
    "astra_user.ldap_auditor_4E76EC07",
  ]);
  expect(resource.astra_credential.prod_cluster_credential_342145C8.kubeconfig.source.file).toBe(
    "../../../examples/main/prod.yaml",
  );
});

test.each<[string, (stack: any) => unknown]>([
  ['main/jo/role: role: "root" is not a role', (stack) => jo(stack).grant("root" as Role)],
  [
    "grant was called twice",
    (stack) =>
      [Role.VIEWER, Role.MEMBER].map(
        (
          (user) => (role: Role) =>
            user.grant(role)
        )(jo(stack)),
      ),
  ],
  [
    'The role "admin" always covers the whole account',
    (stack) => jo(stack).grant(Role.ADMIN, { namespaces: ["web"] }),
  ],
  ["To limit a role, pass { namespaces", (stack) => jo(stack).grant(Role.MEMBER, ["web"] as any)],
  ['"namespace" is not an option', (stack) => jo(stack).grant(Role.MEMBER, { namespace: "web" } as any)],
  ["an id, not a name", () => Namespace.byId("web")],
  ["is not a Kubernetes label", () => Namespace.byLabel("team", "x'.*")],
  [
    "Set exactly one of user, group; none is set",
    (stack) => new RoleBinding(stack, "it", { role: Role.VIEWER }),
  ],
  ["email is required", (stack) => new User(stack, "it", {} as any)],
  ['"Engineering" is not a DN', (stack) => new Group(stack, "it", { dn: "Engineering" })],
  ['"" while enabled is true', (stack) => new LdapSetting(stack, "it", { ...ldap, connectionHost: "" })],
  [
    'Set the host to "ad.example.com"',
    (stack) => new LdapSetting(stack, "it", { ...ldap, connectionHost: "ldaps://ad.example.com:636" }),
  ],
  [
    "kubeconfig and cluster are set",
    (stack) => new ManagedCluster(stack, "it", { cluster: "a", kubeconfig: Secret.fromFile("a") }),
  ],
  ["is a folder", (stack) => new Certificate(stack, "it", { pemFile: "." })],
])("synth says: %s", (message, build) => {
  expect(() => synth(build)).toThrow(message);
  expect(() => synth(build)).toThrow(expect.objectContaining({ stack: expect.not.stringContaining("\n") }));
});

test.each<[string, (stack: any, value: any) => unknown]>([
  ["a token", (stack, token) => new AstraProvider(stack, "it", { alias: "it", token })],
  ["a password", (stack, password) => new User(stack, "it", { email: "jo@example.com", password })],
  [
    "a bind password",
    (stack, password) => new LdapSetting(stack, "it", { ...ldap, bind: { dn: "svc", password } }),
  ],
  ["a kubeconfig", (stack, kubeconfig) => new ManagedCluster(stack, "it", { kubeconfig })],
  ["a generic key", (stack, key) => new Credential(stack, "it", { generic: { key } })],
  ["a variable's name", (_, value) => Secret.fromEnv(value)],
  ["a path", (_, value) => Secret.fromFile(`key: ${value}\n`)],
])("a secret's value given as %s is refused and not repeated", (_, build) => {
  const attempt = () => synth((stack) => build(stack, "hunter2-marker"));
  expect(attempt).toThrow(/Secret|not its value|Give its path/);
  expect(attempt).not.toThrow("marker");
});

test("a password that looks like a variable's name is refused too", () => {
  process.env.TEST_PASSWORD = "hunter2marker";
  expect(() => Secret.fromEnv(process.env.TEST_PASSWORD!)).toThrow(
    /^Secret.fromEnv: This is what an environment variable holds/,
  );
});

test("a chain is refused as one certificate, and split by fromChain", async () => {
  const issuer = await issueCertificate("Root");
  const pem = (await issueCertificate("Issuing", { issuer })).certificate + issuer.certificate;
  expect(() => synth((stack) => new Certificate(stack, "ca", { pem }))).toThrow("Use Certificate.fromChain");
  expect(() => synth((stack) => new Certificate(stack, "ca", { pem: pem + issuer.privateKey }))).toThrow(
    "holds a private key",
  );
  const { json } = synth(
    (stack) =>
      new LdapSetting(stack, "ldap", { ...ldap, caCertificate: Certificate.fromChain(stack, "ca", { pem }) }),
  );
  expect(
    Object.values<any>(json.resource.astra_certificate)
      .map((it) => it.cert_use)
      .sort(),
  ).toEqual(["intermediateCA", "rootCA"]);
  expect(json.resource.astra_ldap_setting.ldap.depends_on).toHaveLength(2);
});

test("lock entries of other providers survive, and a stale one of ours is replaced", () => {
  const folder = scratchFolder();
  const entry = (address: string, body: string) => `provider "${address}" {\n${body}\n}\n\n`;
  const theirs = entry(
    "example.com/a/b",
    '  version     = "1.0.0"\n  constraints = "~> 1.0"\n  hashes = [\n    "h1:theirs",\n  ]',
  );
  writeFiles(folder, {
    ".terraform.lock.hcl": `# A comment.\n\n${entry("localhost/a/a", '  version = "1.0.0"\n  hashes = ["h1:old"]')}${theirs}`,
  });
  ensureLockEntries(folder, [
    { address: "localhost/a/a", version: "1.0.0", hashes: ["h1:new"] },
    { address: "example.com/a/b", version: "1.0.0" },
    { address: "example.com/c/d", version: "2.0.0" },
  ]);
  const lock = readFileSync(join(folder, ".terraform.lock.hcl"), "utf8");
  expect(lock).toContain(theirs);
  expect(lock).toMatch(
    /^# A comment\.[^]*h1:new[^]*example\.com\/c\/d" \{\n {2}version {5}= "2\.0\.0"\n {2}constraints = "2\.0\.0"\n\}\n$/,
  );
  expect(lock).not.toContain("h1:old");
});
