// An ordinary change draws no warning, or people would stop reading them.
import { issueCertificate } from "../../lib/simulator";
import { kubeconfig } from "../support/astra";
import { directory, localUser, protectedApp } from "../support/blocks";
import { CREATE_FIRST, deployed, JO, PASSWORD } from "../support/people";
import { bucket, S3 } from "../support/protection";
import { ref, Workspace, type Blocks } from "../support/workspace";

const warningsIn = ({ stdout, stderr }: { stdout: string; stderr: string }) =>
  (stdout + stderr).match(/Warning: .*/g) ?? [];

test("a first deploy, no change, a joiner, a mover, a leaver and a second schedule draw no warning", async () => {
  const workspace = await Workspace.create();
  const { astra } = workspace;
  workspace.files({ "prod.json": JSON.stringify(kubeconfig("prod")) });
  const app = protectedApp(ref("astra_managed_cluster.prod.id"));
  const base: Blocks = {
    "astra_certificate.ca": { pem: (await issueCertificate("CA")).certificate },
    ...directory({ secure_mode: "LDAPS", depends_on: ["astra_certificate.ca"] }),
    "astra_credential.prod": { name: "prod", kubeconfig: { source: { file: "prod.json" } } },
    "astra_cluster.prod": { credential_id: ref("astra_credential.prod.id") },
    "astra_managed_cluster.prod": { cluster_id: ref("astra_cluster.prod.id") },
    "astra_credential.s3": S3,
    "astra_bucket.it": bucket("backups"),
    ...app,
  };
  const evening = { "astra_schedule.a_evening": { ...app["astra_schedule.daily"], hour: 20 } };
  const withoutLdapPeople = Object.fromEntries(
    Object.entries(base).filter(([address]) => !/\.(auditor|eng)$/.test(address)),
  );
  for (const blocks of [
    base,
    base,
    { ...base, ...localUser("jo", "admin", PASSWORD) },
    { ...base, ...localUser("jo", "viewer", PASSWORD) },
    { ...withoutLdapPeople, ...evening },
  ])
    expect(warningsIn(await workspace.apply(blocks))).toEqual([]);
  expect([astra.emails(), astra.all("group"), astra.all("schedule").length]).toEqual([
    ["owner@example.com"],
    [],
    2,
  ]);
  expect((await workspace.destroy()).text).not.toMatch("LDAP logins may stop");
});

test("a user's two role bindings are named, and one that is added after the plan stops the apply", async () => {
  const workspace = await deployed(localUser("jo", "viewer"));
  const { astra } = workspace;
  expect((await workspace.plan({})).text).not.toMatch("Warning");
  const { id } = await astra.bind(astra.one("user", { email: JO }), "admin");
  expect((await workspace.applySaved()).text).toMatch(`would delete more than the plan named`);
  expect(astra.emails()).toContain(JO);

  await astra.bind(astra.one("user", { email: JO }), "member");
  expect((await workspace.plan({})).text).toMatch(
    new RegExp(`role bindings of the user ${JO} go with it.*${id}`),
  );
});

test("nor do a token's rotation, a mover who is also a viewer of everything, or a reset of a declared lock-out", async () => {
  const blocks = (version: number, team: string, connection_host = "ad.example.com"): Blocks => ({
    ...directory({ allow_reset: true, connection_host }),
    "astra_user.out": {
      email: "out@example.com",
      auth_provider: "ldap",
      enabled: false,
      ldap_setting_id: ref("astra_ldap_setting.main.id"),
    },
    ...localUser("jo", "member", {}, { role_constraints: [`namespaces:kubernetesLabels='team=${team}'.*`] }),
    "astra_role_binding.all": { user_id: ref("astra_user.jo.id"), role: "viewer" },
    "astra_token.jo": { user_id: ref("astra_user.jo.id"), name: "ci", version, ...CREATE_FIRST },
  });
  const workspace = await deployed(blocks(1, "a"));
  expect(warningsIn(await workspace.apply(blocks(2, "a")))).toEqual([]);
  expect(warningsIn(await workspace.apply(blocks(2, "b")))).toEqual([]);
  expect(warningsIn(await workspace.tryPlan(blocks(2, "b", "ad2.example.com")))).toEqual([
    "Warning: LDAP will be reset",
  ]);
});

test("a user's replacement names their one role binding if it was made by hand, since it does not come back", async () => {
  const workspace = await deployed({ ...directory(), "astra_user.jo": { email: JO } });
  const { astra } = workspace;
  const { id } = await astra.bind(astra.one("user", { email: JO }), "admin");
  const { text } = await workspace.plan({
    ...directory(),
    "astra_user.jo": { email: JO, auth_provider: "ldap" },
  });
  expect(text).toMatch(new RegExp(`go with it.*${id}`));
});
