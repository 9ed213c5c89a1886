// Astra holds something that state does not.
import { issueCertificate } from "../../lib/simulator";
import { base64 } from "../support/astra";
import { ENGINEERING, ldapOnly, localUser } from "../support/blocks";
import { deployed, issueToken, JO, rolesOf } from "../support/people";
import { succeeded } from "../support/process";
import { S3 } from "../support/protection";
import { expectOneError, ref, Workspace, type Blocks } from "../support/workspace";

test("a create that would double an object warns, and its import works", async () => {
  const workspace = await Workspace.create();
  const { astra } = workspace;
  const pem = (await issueCertificate("Root CA")).certificate;
  await astra.addCluster("prod", true);
  const app = await astra.addApp("shop");
  const user = await astra.addUser(JO, "viewer");
  await issueToken(astra, JO);
  const present: Record<string, [any, object]> = {
    certificate: [await astra.post("certificate", { cert: base64(pem) }), { pem }],
    schedule: [
      await astra.addSchedule(app),
      { app_id: app.id, granularity: "daily", hour: 3, backup_retention: 9 },
    ],
    credential: [await astra.addCredential("s3", { accessKey: "a", accessSecret: "b" }, "s3"), S3],
    token: [astra.one("token", { userID: user.id }), { user_id: user.id, name: "deploy" }],
  };
  const imports = [];
  const blocks: Blocks = {};
  for (const [kind, [{ id }, block]] of Object.entries(present)) {
    const address = `astra_${kind}.it`;
    expect((await workspace.plan({ [address]: block })).text).toMatch(
      new RegExp(`Astra already has the ${kind} .*import it by the id "${id}"`),
    );
    blocks[address] = block;
    imports.push({ to: address, id });
  }
  await workspace.configure(blocks, { import: imports });
  astra.takeWrites();
  expect((await workspace.apply()).text).not.toMatch("Astra already has");
  expect(astra.takeWrites().filter(({ method }) => method === "POST")).toEqual([]);
});

test("a lowered role names the binding that still gives it, but not one for other namespaces", async () => {
  const team = (name: string) => [`namespaces:kubernetesLabels='team=${name}'.*`];
  const workspace = await deployed(localUser("jo", "admin"));
  const { astra } = workspace;
  const user = astra.one("user", { email: JO });
  const other = await astra.bind(user, "admin");
  const member = localUser("jo", "member", {}, { role_constraints: team("a") });
  const stillHas = `${JO} still has a role`;
  expect((await workspace.plan(member)).text).toMatch(
    new RegExp(`${stillHas}.*admin, from the role binding ${other.id}`),
  );
  expect(succeeded(await workspace.applySaved()).text).toMatch(stillHas);

  await astra.put("roleBinding", other, { role: "member", roleConstraints: team("b") });
  const { text } = await workspace.apply(localUser("jo", "viewer", {}, { role_constraints: team("a") }));
  expect(text).not.toMatch("Warning");
  expect(rolesOf(astra, JO)).toEqual([`member ${team("b")}`, `viewer ${team("a")}`]);
});

test("a certificate that is distrusted or deleted names its copy that stays trusted", async () => {
  const pem = (await issueCertificate("Root CA")).certificate;
  const workspace = await deployed({ "astra_certificate.ca": { pem } });
  const distrusted = { "astra_certificate.ca": { pem, trusted: false } };
  expect((await workspace.plan(distrusted)).text).not.toMatch("Warning");
  const { id } = await workspace.astra.post("certificate", { cert: base64(pem) });
  for (const blocks of [distrusted, {}])
    expect((await workspace.plan(blocks)).text).toMatch(
      new RegExp(`still trusts the certificate Root CA.*${id}`),
    );
});

test.each([
  ["user", { email: "old@example.com", auth_provider: "ldap" }, { email: JO }],
  ["group", { auth_id: "CN=Old,DC=example,DC=com" }, { auth_id: ENGINEERING }],
])("a %s whose new name Astra has already gets advice that works", async (kind, block, edit) => {
  const blocks = (name: string, values: object) => ({
    ...ldapOnly(),
    [`astra_${kind}.${name}`]: { ...values, depends_on: ["astra_ldap_setting.main"] },
    "astra_role_binding.it": { [`${kind}_id`]: ref(`astra_${kind}.${name}.id`), role: "member" },
  });
  const workspace = await deployed(blocks("old", block));
  const { astra, sim } = workspace;
  const { id } = kind === "user" ? sim.account.addAtLogin(JO) : await astra.addGroup(ENGINEERING);
  const edited = { ...block, ...edit };
  expectOneError(
    await workspace.tryPlan(blocks("old", edited)),
    "give this resource a new address",
    `by the id "${id}"`,
  );

  await workspace.configure(blocks("new", edited), { import: [{ to: `astra_${kind}.new`, id }] });
  await workspace.apply();
  expect(astra.one("roleBinding", { role: "member" })[`${kind}ID`]).toBe(id);
  expect(astra.all(kind, { authProvider: "ldap" })).toHaveLength(1);
});
