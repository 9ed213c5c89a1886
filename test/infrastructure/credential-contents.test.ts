// What a plan says about the contents of a credential, which Astra never reveals.
import { issueCertificate } from "../../lib/simulator";
import { base64, kubeconfig } from "../support/astra";
import { bind, ldapOnly } from "../support/blocks";
import { deployed } from "../support/people";
import { S3 } from "../support/protection";
import { expectOneError, ref, Workspace, type Blocks } from "../support/workspace";

const UNSET = { env: "NOT_SET" };

test("an imported credential warns that it is not sent as soon as the code offers a secret", async () => {
  const workspace = await Workspace.create();
  const { astra, sim } = workspace;
  const { id } = await astra.addCredential("bind", { bindDn: "old@example.com", password: "old-password" });
  await astra.addCredential("s3", { accessKey: "a", accessSecret: "b" }, "s3");
  await astra.addCredential("cloud", { base64: "{}" });
  const blocks = (ldap_bind: object, secret: object): Blocks => ({
    "astra_credential.bind": { name: "bind", ldap_bind },
    "astra_credential.s3": { name: "s3", s3: { access_key: secret, secret_key: secret } },
    "astra_credential.cloud": { name: "cloud", generic: { base64: secret } },
  });
  const imports = ["bind", "s3", "cloud"].map((name) => ({ to: `astra_credential.${name}`, id: name }));
  await workspace.configure(blocks({ bind_dn: "REPLACE_WITH_BIND_DN", password: UNSET }, UNSET), {
    import: imports,
  });
  expect((await workspace.apply()).text).not.toMatch("Warning");

  const edited = await workspace.plan(
    blocks({ bind_dn: "new@example.com", password: UNSET }, S3.s3.access_key),
  );
  for (const what of [
    "bind account of the credential bind",
    "S3 key of the credential s3",
    "secret of the credential cloud",
  ])
    expect(edited.text).toMatch(`The ${what} is not sent`);

  const { text } = await workspace.apply(
    blocks({ ...bind.ldap_bind, password: { env: "LDAP_PASSWORD", version: 1 } }, UNSET),
  );
  expect([sim.account.secret(id, "bindDn"), text]).toEqual([
    "svc@example.com",
    expect.not.stringContaining("not sent"),
  ]);
});

test("a preflight never logs in with an export's placeholder", async () => {
  const workspace = await Workspace.create();
  const preflight = { bind_dn: "REPLACE_WITH_BIND_DN", password: { env: "LDAP_PASSWORD" } };
  expectOneError(
    await workspace.tryPlan(ldapOnly({ connection_host: "127.0.0.1", port: 1, preflight })),
    "REPLACE_WITH_BIND_DN is a placeholder",
  );
});

const credential = (name: string): Blocks => ({
  [`astra_credential.${name}`]: { name, kubeconfig: { source: { file: `${name}.json` } } },
});
const cluster = (name: string, credentialName = name, more = {}): Blocks => ({
  ...credential(credentialName),
  [`astra_cluster.${name}`]: { credential_id: ref(`astra_credential.${credentialName}.id`), ...more },
});
const configOf = (name: string, server: string, user: object = { token: "cluster-token" }) =>
  JSON.stringify({
    ...kubeconfig(name),
    clusters: [{ name, cluster: { server } }],
    users: [{ name: "astra", user }],
  });

test("a kubeconfig whose token or client certificate expires within 30 days draws a warning", async () => {
  const workspace = await Workspace.create();
  const jwt = (days: number) => {
    const claims = JSON.stringify({ exp: Math.round(Date.now() / 1000) + days * 86_400 });
    return { token: `e30.${Buffer.from(claims).toString("base64url")}.signature` };
  };
  const client = async (days: number) => {
    const { certificate, privateKey } = await issueCertificate("admin", { days });
    return { "client-certificate-data": base64(certificate), "client-key-data": base64(privateKey) };
  };
  const use = (user: object) =>
    workspace.files({ "prod.json": configOf("prod", "https://prod.example.com", user) });
  expect((await use(jwt(31)).apply(credential("prod"))).text).not.toMatch("Warning");
  for (const [user, problem] of [
    [jwt(-1), "expired"],
    [jwt(29), "expires"],
    [await client(-1), "expired"],
  ] as const)
    expect((await use(user).plan()).text).toMatch(`The kubeconfig of the credential prod ${problem} on`);
});

test("two kubeconfigs that call their clusters the same are told to set a name, before any write", async () => {
  const workspace = await Workspace.create();
  const { astra } = workspace;
  workspace.files({
    "a.json": configOf("default", "https://a.example.com"),
    "b.json": configOf("default", "https://b.example.com"),
  });
  expectOneError(
    await workspace.tryApply({ ...cluster("a"), ...cluster("b") }),
    'both called "default"',
    "set name",
  );
  expect(astra.takeWrites()).toEqual([]);

  await workspace.apply(cluster("a"));
  expectOneError(await workspace.tryApply({ ...cluster("a"), ...cluster("b") }), "set name");
  await workspace.apply({ ...cluster("a"), ...cluster("b", "b", { name: "edge" }) });
  expect(astra.all("cluster").map(({ name }) => name)).toEqual(["default", "edge"]);
});

test("a new credential for a cluster draws a warning only if it is for another server", async () => {
  const workspace = await Workspace.create();
  workspace.files({
    "old.json": configOf("prod", "https://prod.example.com"),
    "renewed.json": configOf("prod", "https://prod.example.com", { token: "renewed-token" }),
    "other.json": configOf("prod", "https://staging.example.com"),
  });
  await workspace.apply(cluster("prod", "old"));
  expect((await workspace.plan(cluster("prod", "renewed"))).text).not.toMatch("Warning");
  for (const kept of [{}, credential("old")])
    expect((await workspace.plan({ ...cluster("prod", "other"), ...kept })).text).toMatch(
      /cluster prod is for another server.*prod.example.com.*staging.example.com/,
    );
});

test("-replace of the CA under LDAPS says that logins may stop", async () => {
  const workspace = await deployed({
    "astra_certificate.ca": { pem: (await issueCertificate("Only CA")).certificate },
    ...ldapOnly({ secure_mode: "LDAPS", depends_on: ["astra_certificate.ca"] }),
  });
  expect((await workspace.plan(undefined, "-replace=astra_certificate.ca")).text).toMatch(
    "LDAP logins may stop without the certificate Only CA",
  );
});
