import { OWNER_EMAIL } from "../../lib/simulator";
import { directory, ENGINEERING, ldapOnly, ldapSteps } from "../support/blocks";
import { succeeded } from "../support/process";
import { expectOneError, ref, Workspace } from "../support/workspace";

const MOVE = { connection_host: "ad2.example.com", allow_reset: true };
const REPLACE = "delete+create";

async function deployed(blocks = directory()) {
  const workspace = await Workspace.create();
  await workspace.apply(blocks);
  workspace.astra.takeWrites();
  return workspace;
}

test("a host change is refused without allow_reset; with it, one apply resets and restores everything", async () => {
  const workspace = await deployed();
  const { astra } = workspace;
  await astra.addUser("outsider@example.com", "admin", { authProvider: "ldap" });
  astra.takeWrites();

  const refused = await workspace.tryApply(directory({ connection_host: "ad2.example.com" }));
  expectOneError(
    refused,
    "deletes 2 LDAP users, 1 group and 3 role bindings",
    "outsider@example.com",
    "allow_reset = true",
  );
  expect(astra.takeWrites()).toEqual([]);

  const { actions, text } = await workspace.plan(directory(MOVE));
  expect(text).toMatch(/Warning: LDAP will be reset.*deletes 2 LDAP users, 1 group and 3 role bindings/);
  expect(actions).toEqual({
    "astra_ldap_setting.main": REPLACE,
    "astra_user.auditor": REPLACE,
    "astra_group.eng": REPLACE,
    "astra_role_binding.auditor": REPLACE,
    "astra_role_binding.eng": REPLACE,
  });
  succeeded(await workspace.applySaved());
  expect(ldapSteps(astra.takeWrites())).toEqual([
    "disable ad.example.com",
    "reset",
    "enable ad2.example.com",
  ]);
  expect(astra.emails()).toEqual(["auditor@example.com", OWNER_EMAIL]);
  expect(astra.roleOf("auditor@example.com").role).toBe("viewer");
  expect(astra.one("roleBinding", { groupID: astra.one("group").id }).role).toBe("member");
  await workspace.expectNoChanges();

  expect((await workspace.destroy()).text).toMatch("Warning: LDAP will be reset");
  expect(ldapSteps(astra.takeWrites())).toEqual(["disable ad2.example.com", "reset"]);
});

test("disabling keeps principals, an empty host resets, and neither happens by accident", async () => {
  const workspace = await deployed(ldapOnly());
  const { astra } = workspace;
  await astra.addGroup(ENGINEERING, "member");
  expectOneError(
    await workspace.tryApply(ldapOnly({ connection_host: "" })),
    "LDAP is enabled without a host",
  );

  await workspace.apply(ldapOnly({ enabled: false }));
  expect(ldapSteps(astra.takeWrites())).toEqual(["disable ad.example.com"]);
  expect(astra.all("group")).toHaveLength(1);

  expectOneError(
    await workspace.tryApply(ldapOnly({ enabled: false, connection_host: "" })),
    "LDAP reset is not allowed",
  );
  await workspace.apply(ldapOnly({ enabled: false, connection_host: "", allow_reset: true }));
  expect(ldapSteps(astra.takeWrites())).toEqual(["reset"]);
  expect(astra.all("group")).toEqual([]);
  await workspace.expectNoChanges();
});

test("a forced replacement and a destroy only disable", async () => {
  const workspace = await deployed(directory({ allow_reset: true }));
  const { astra } = workspace;
  expect(
    (await workspace.apply(directory({ allow_reset: true }), "-replace=astra_ldap_setting.main")).text,
  ).toMatch("1 added, 0 changed, 1 destroyed");
  expect(ldapSteps(astra.takeWrites())).toEqual(["disable ad.example.com", "enable ad.example.com"]);
  expect(astra.all("group")).toHaveLength(1);

  await astra.addUser("outsider@example.com", "admin", { authProvider: "ldap" });
  await workspace.apply(directory());
  expect((await workspace.destroy()).text).toMatch("Warning: LDAP will be disabled");
  expect(ldapSteps(astra.takeWrites())).toEqual(["disable ad.example.com"]);
  expect(astra.emails()).toContain("outsider@example.com");
});

test("renaming the resource leaves LDAP enabled", async () => {
  const workspace = await deployed(ldapOnly());
  const { "astra_ldap_setting.main": setting, ...rest } = ldapOnly();
  await workspace.apply({ ...rest, "astra_ldap_setting.renamed": setting });
  expect(workspace.astra.ldap.currentConfig.isEnabled).toBe("true");
});

test("principals made before LDAP was configured are not replaced when they get it", async () => {
  const workspace = await deployed({ "astra_group.eng": { auth_id: ENGINEERING } });
  const { id } = workspace.astra.one("group");
  await workspace.apply({
    ...ldapOnly(),
    "astra_group.eng": { auth_id: ENGINEERING, ldap_setting_id: ref("astra_ldap_setting.main.id") },
  });
  expect(workspace.astra.one("group").id).toBe(id);
});

test("a first apply over a configured account needs allow_reset, and a stale plan never resets", async () => {
  const workspace = await Workspace.create();
  const { astra } = workspace;
  await workspace.plan(ldapOnly({ allow_reset: true }));
  await astra.pointLdapAt("old.example.com");
  await astra.addGroup(ENGINEERING);
  astra.takeWrites();
  expect((await workspace.applySaved()).code).toBe(1);
  expectOneError(await workspace.tryApply(ldapOnly()), 'from "old.example.com" to "ad.example.com"');
  expect(ldapSteps(astra.takeWrites())).toEqual([]);

  await workspace.apply(ldapOnly({ allow_reset: true }));
  expect(ldapSteps(astra.takeWrites())).toEqual([
    "disable old.example.com",
    "reset",
    "enable ad.example.com",
  ]);
});

test("without an enabled local owner, a reset and a disable are refused before any write", async () => {
  const workspace = await deployed();
  const { astra } = workspace;
  await astra.addUser("boss@example.com", "owner", { authProvider: "ldap" });
  await astra.put("roleBinding", astra.roleOf(OWNER_EMAIL), { role: "admin" });
  const disabled = await astra.addUser("former@example.com", "owner");
  await astra.put("user", disabled, { isEnabled: "false" });
  astra.takeWrites();
  expectOneError(await workspace.tryApply(directory(MOVE)), "An LDAP reset would leave no owner");
  expectOneError(await workspace.tryApply(directory({ enabled: false })), "would lose its last owner");
  expect(astra.takeWrites()).toEqual([]);
});

test("a failed create gives Astra's reasons and stores nothing; a failed update is written again", async () => {
  const workspace = await Workspace.create();
  expectOneError(
    await workspace.tryApply(ldapOnly({ secure_mode: "LDAPS" })),
    "could not configure LDAP",
    "certificate is not trusted",
  );
  expect(Object.keys(workspace.state())).toEqual(["astra_credential.bind"]);

  await workspace.apply(ldapOnly());
  expectOneError(await workspace.tryApply(ldapOnly({ secure_mode: "LDAPS" })), "certificate is not trusted");
  expect(workspace.astra.ldap.state).toBe("error");
  await workspace.apply(ldapOnly());
  expect(workspace.astra.ldap.state).toBe("valid");
});

test("valid with the old configuration is not success, and a wait has a limit", async () => {
  const workspace = await deployed(ldapOnly());
  workspace.sim.inject({ method: "PUT", path: "settings", status: 200, body: "{}" });
  const result = await workspace.tryApply(ldapOnly({ port: 3268, timeouts: { update: "300ms" } }));
  expectOneError(result, "Timed out waiting for the LDAP setting", "timeouts.update (300ms)");
  expect(workspace.state()["astra_ldap_setting.main"].port).toBe(389);
});

test("an older release that lacks loginAttribute is not sent it", async () => {
  const workspace = await Workspace.create();
  delete workspace.astra.ldap.configSchema.properties.loginAttribute;
  delete workspace.astra.ldap.currentConfig.loginAttribute;
  await workspace.apply(ldapOnly());
  expect(workspace.astra.ldap.currentConfig).not.toHaveProperty("loginAttribute");
  expectOneError(
    await workspace.tryPlan(ldapOnly({ login_attribute: "userPrincipalName" })),
    "23.07 or later",
  );
});

test("someone else's change during an apply is not overwritten", async () => {
  const workspace = await deployed(ldapOnly());
  const { astra, sim } = workspace;
  await workspace.plan(ldapOnly({ port: 3268 }));
  await astra.editLdap({ userSearchFilter: "(theirs=1)" });
  succeeded(await workspace.applySaved());
  expect(astra.ldap.currentConfig).toMatchObject({ port: 3268, userSearchFilter: "(theirs=1)" });

  sim.inject({ method: "PUT", run: () => astra.editLdap({ isEnabled: "false" }) });
  expectOneError(await workspace.tryApply(), "Someone else is changing the LDAP setting");
  expect(astra.ldap.currentConfig.isEnabled).toBe("false");
});

test("a host change whose every reply is lost still makes each step once", async () => {
  const workspace = await deployed(ldapOnly());
  const { astra, sim } = workspace;
  let puts = 0;
  sim.inject({
    method: "PUT",
    times: 3,
    afterEffect: true,
    breakage: "reset",
    match: () => puts++ % 2 === 0,
  });
  await workspace.apply(ldapOnly(MOVE));
  expect(ldapSteps(astra.takeWrites().filter(({ status }) => status !== 412))).toEqual([
    "disable ad.example.com",
    "reset",
    "enable ad2.example.com",
  ]);
  expect(astra.ldap).toMatchObject({ state: "valid", currentConfig: { connectionHost: "ad2.example.com" } });
});
