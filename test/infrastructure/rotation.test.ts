// What plans and reports say when a certificate, kubeconfig, licence or namespace changes.
import { Certificate } from "../../lib";
import { issueCertificate } from "../../lib/simulator";
import { useStack } from "../support/app";
import { base64, kubeconfig } from "../support/astra";
import { ldapOnly, localUser } from "../support/blocks";
import { jsonOf } from "../support/every-type";
import { deployed, JO } from "../support/people";
import { succeeded } from "../support/process";
import { expectOneError, ref, Workspace } from "../support/workspace";

const LOGINS = "LDAP logins may stop without the certificate First CA";
const warningsIn = (text: string) => text.match(/Warning: /g)?.length ?? 0;
const inDays = (days: number) => new Date(Date.now() + days * 86_400_000).toISOString();

describe("the CA of an LDAPS directory", () => {
  let workspace: Workspace;
  let pem: string;
  const blocks = (ca?: object, setting = {}) => ({
    "astra_certificate.ca": ca && { pem, ...ca },
    ...ldapOnly({ secure_mode: "LDAPS", depends_on: ca && ["astra_certificate.ca"], ...setting }),
  });
  const review = () => jsonOf(workspace, "review", "--dir", ".", "--fail-on", "any");
  const driftWarnings = async () =>
    (await jsonOf(workspace, "drift", "--dir", ".")).warnings.map((it: any) => `${it.name} ${it.problem}`);

  beforeAll(async () => {
    pem = (await issueCertificate("First CA")).certificate;
    workspace = await deployed(blocks({}));
  });

  test("draws no warning while it is sound", async () => {
    expect(warningsIn((await workspace.plan(blocks({ labels: { a: "b" } }))).text)).toBe(0);
    expect([(await review()).risks, await driftWarnings()]).toEqual([[], []]);
  });

  test.each([
    ["distrusted", async () => ({ trusted: false }), ["destructive"]],
    ["deleted", async () => undefined, ["destructive"]],
    ["swapped", async () => ({ pem: (await issueCertificate("Second CA")).certificate }), ["trust"]],
  ])("that is %s puts logins at risk, in the plan and the review", async (_, edit, failed) => {
    expect((await workspace.plan(blocks(await edit()))).text).toMatch(LOGINS);
    expect(await review()).toMatchObject({
      verdict: { failed },
      risks: [{ name: "First CA", risk: expect.stringMatching(/LDAPS to ad.example.com.*logins stop/) }],
    });
  });

  test("is missed by drift once it is gone or has expired, but not while LDAP is off", async () => {
    const missed = expect.stringMatching(/^ad.example.com uses LDAPS, but no certificate is trusted/);
    const { astra } = workspace;
    const { expiryTimestamp } = astra.one("certificate");
    astra.one("certificate").expiryTimestamp = inDays(-1);
    expect(await driftWarnings()).toContainEqual(missed);
    astra.one("certificate").expiryTimestamp = expiryTimestamp;

    await workspace.apply(blocks({ trusted: false }));
    expect(await driftWarnings()).toEqual([missed]);
    await workspace.apply(blocks({}));
    await workspace.apply(blocks({}, { enabled: false }));
    expect((await workspace.apply(blocks(undefined, { enabled: false }))).text).not.toMatch(LOGINS);
    expect(await driftWarnings()).toEqual([]);
  });
});

test("an empty plan warns of a certificate and a licence from 30 days before they expire", async () => {
  const workspace = await Workspace.create();
  const licence = (days: number) => JSON.stringify({ serialNumber: "7", validUntil: inDays(days) });
  workspace.env.LICENSE = licence(20);
  const blocks = {
    "astra_certificate.soon": { pem: (await issueCertificate("Old CA", { days: 20 })).certificate },
    "astra_certificate.later": { pem: (await issueCertificate("New CA", { days: 31 })).certificate },
    "astra_license.it": { source: { env: "LICENSE" } },
  };
  expect((await workspace.apply(blocks)).text).toMatch("The certificate CN=Old CA expires on");
  const { text } = succeeded(await workspace.run("plan", "-detailed-exitcode"));
  expect(text).toMatch(`The certificate Old CA expires on ${inDays(20).slice(0, 7)}`);
  expect([text.includes("The licence 7 expires on"), warningsIn(text)]).toEqual([true, 2]);

  workspace.env.LICENSE = licence(400);
  expect((await workspace.plan()).text).not.toMatch("The licence");
});

test("a certificate that moves into a chain draws the move, which then keeps it", async () => {
  const workspace = await Workspace.create();
  const root = await issueCertificate("Root CA");
  const chain = (await issueCertificate("Issuing CA", { issuer: root })).certificate + root.certificate;
  await useStack(workspace, (stack) => new Certificate(stack, "ca", { pem: root.certificate }));
  await workspace.apply();
  const { id } = workspace.astra.one("certificate");

  await useStack(workspace, (stack) => Certificate.fromChain(stack, "ca", { pem: chain }));
  const { text } = await workspace.plan();
  expect(text).toMatch("The certificate CN=Root CA is deleted and created again");
  const [, suffix] = /chain.find\(\(it\) => it.node.id.endsWith\("(\w+)"\)\)\?.movedFrom/.exec(text)!;
  await useStack(workspace, (stack) =>
    Certificate.fromChain(stack, "ca", { pem: chain })
      .find((it) => it.node.id.endsWith(suffix!))
      ?.movedFrom("ca"),
  );
  expect(warningsIn((await workspace.apply()).text)).toBe(0);
  expect(workspace.astra.one("certificate", { cn: "Root CA" }).id).toBe(id);
});

test("an imported kubeconfig or licence says that it is not sent, and a version sends it and each later edit", async () => {
  const workspace = await Workspace.create();
  const { astra, sim, env } = workspace;
  const { credentialID } = await astra.addCluster("prod");
  const first = '{"serialNumber":"1"}';
  const { id } = await astra.post("license", { licenseText: base64(first), allocation: sim.accountId });
  const blocks = (version?: number) => ({
    "astra_credential.it": { name: "prod", kubeconfig: { source: { env: "KUBE", version } } },
    "astra_license.it": { source: { env: "LICENSE", version } },
  });
  const imports = [
    { to: "astra_credential.it", id: credentialID },
    { to: "astra_license.it", id },
  ];
  env.LICENSE = first;
  astra.takeWrites();
  await workspace.configure(blocks(), { import: imports });
  expect(warningsIn((await workspace.apply()).text)).toBe(0);

  Object.assign(env, { KUBE: JSON.stringify(kubeconfig("prod", "second")), LICENSE: '{"serialNumber":"2"}' });
  const { text } = await workspace.apply();
  expect(text).toMatch(/The kubeconfig of the credential prod is not sent.*set version = 1/);
  expect(text).toMatch(/The licence file is not sent.*set version = 1/);
  expect(astra.takeWrites()).toEqual([]);

  const sent = await workspace.apply(blocks(1));
  for (const what of ["secret of the credential prod", "licence 1"])
    expect(sent.text).toMatch(`The ${what} will be replaced`);
  Object.assign(env, { KUBE: JSON.stringify(kubeconfig("prod", "third")), LICENSE: '{"serialNumber":"3"}' });
  expect(warningsIn((await workspace.apply()).text)).toBe(0);
  expect(sim.account.secret(credentialID, "base64")).toMatch("third");
  expect(astra.one("license", { id }).productSN).toBe("3");

  env.KUBE = JSON.stringify(kubeconfig("staging"));
  expect((await workspace.plan()).text).toMatch(
    /for another server.*https:..prod.example.com, and this plan sends one for https:..staging.example.com/,
  );
});

test("a deleted namespace blocks nobody's offboarding, and the review says when it is regained", async () => {
  const workspace = await Workspace.create();
  const { astra, sim } = workspace;
  const { id: clusterID } = await astra.addCluster("staging", true);
  const role_constraints = [ref("data.astra_namespace.it.role_constraint")];
  const blocks = (name = "web") => ({
    "data.astra_namespace.it": { name },
    ...localUser("jo", "member", {}, { role_constraints }),
  });
  await workspace.apply({ ...blocks(), ...localUser("leaver", "admin") });
  const { id } = Object.assign(astra.one("namespace", { name: "web" }), { namespaceState: "removed" });
  const older = sim.account.table("namespace").add({ name: "web", clusterID, namespaceState: "removed" });
  older.metadata.creationTimestamp = "2020-01-01T00:00:00Z";
  expect((await workspace.apply(blocks())).text).toMatch("The namespace staging/web was deleted");
  expect(astra.emails()).not.toContain("leaver@example.com");
  expect(astra.roleOf(JO).roleConstraints).toEqual([expect.stringContaining(id)]);
  expectOneError(await workspace.tryPlan(blocks("wep")), "No such namespace");

  const again = sim.account.table("namespace").add({ name: "web", clusterID, namespaceState: "discovered" });
  await workspace.configure(blocks());
  expect((await workspace.cli("review", "--dir", ".")).text).toMatch(
    `user ${JO} regains staging/web, which was deleted and created again (escalation)`,
  );
  expect(warningsIn((await workspace.apply()).text)).toBe(0);
  expect(astra.roleOf(JO).roleConstraints).toEqual([expect.stringContaining(again.id)]);
});

test("a local user who becomes an LDAP user at a new address is told that a move does not keep them", async () => {
  const workspace = await deployed({ "astra_user.jo": { email: JO } });
  const moved = (more = {}) => workspace.tryPlan({ "astra_user.moved": { email: JO, ...more } });
  expectOneError(
    await moved({ auth_provider: "ldap" }),
    "cannot change auth_provider, so a move does not keep",
  );
  expect((await moved()).text).not.toMatch("does not keep");
});
