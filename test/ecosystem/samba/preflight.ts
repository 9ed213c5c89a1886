import { Certificate, LdapSetting, Secret } from "../../../lib";
import { useStack } from "../../support/app";
import { base64 } from "../../support/astra";
import { directory, ldapOnly } from "../../support/blocks";
import { deployed } from "../../support/people";
import { succeeded } from "../../support/process";
import { DOMAIN, PASSWORD, testWithSamba, type Samba } from "../../support/samba";
import { expectOneError, ref, Workspace } from "../../support/workspace";

export function describePreflight(samba: () => Samba) {
  testWithSamba(
    "a typo or a wrong password writes nothing, and a right host names whom it lacks",
    async () => {
      const { secure, ca, addUser, failedBinds } = samba();
      const workspace = await deployed(directory());
      const { astra, env } = workspace;
      await astra.post("certificate", { cert: base64(ca) });
      await astra.addUser("outsider@example.com", "admin", { authProvider: "ldap" });
      await astra.addGroup(`CN=Gone,OU=groups,${DOMAIN}`, "admin");
      astra.takeWrites();
      const bindDn = await addUser("mover", true);
      const move = (connection_host: string, more = {}) =>
        directory({
          connection_host,
          port: secure.port,
          secure_mode: "LDAPS",
          allow_reset: true,
          preflight: { bind_dn: bindDn, password: { env: "LDAP_PASSWORD" } },
          ...more,
        });

      expectOneError(
        await workspace.tryApply(move("typo.invalid")),
        "Unknown directory host",
        '"typo.invalid"',
      );
      const refused = await workspace.tryApply(move("127.0.0.1"));
      expectOneError(refused, "Wrong bind name or password", "Nothing was changed");
      expect(refused.text).not.toContain(env.LDAP_PASSWORD);
      expect(await failedBinds(bindDn)).toBe(1);
      expect(astra.takeWrites()).toEqual([]);

      env.LDAP_PASSWORD = PASSWORD;
      secure.connections.length = 0;
      const { text } = succeeded(await workspace.tryPlan());
      expect(text).toMatch(/lacks some.*1 user and 1 group.*not work: outsider@example.com cn=gone,/);
      expect(secure.connections).toHaveLength(1);
      succeeded(await workspace.applySaved());
      expect(astra.ldap.currentConfig.connectionHost).toBe("127.0.0.1");
      expect(JSON.stringify(workspace.state())).not.toContain(PASSWORD);

      secure.connections.length = 0;
      await workspace.apply(move("127.0.0.1", { enabled: false, labels: { a: "b" } }));
      await astra.editLdap({ userSearchFilter: "(cn=a)" });
      expect((await workspace.cli("drift", "--dir", ".")).code).toBe(2);
      expect(secure.connections).toEqual([]);
    },
  );

  testWithSamba(
    "a plan warns of each new user and group whom the directory lacks, with one login",
    async () => {
      const { secure, ca, addUser, addGroup } = samba();
      const workspace = await Workspace.create();
      workspace.env.LDAP_PASSWORD = PASSWORD;
      await workspace.astra.post("certificate", { cert: base64(ca) });
      const preflight = { bind_dn: await addUser("looker", true), password: { env: "LDAP_PASSWORD" } };
      const setting = ldapOnly({
        connection_host: "127.0.0.1",
        port: secure.port,
        secure_mode: "LDAPS",
        preflight,
      });
      await workspace.apply(setting);
      const follows = { ldap_setting_id: ref("astra_ldap_setting.main.id") };
      const added = {
        ...setting,
        "astra_group.right": { ...follows, auth_id: await addGroup("Lookers", [preflight.bind_dn]) },
        "astra_group.typo": { ...follows, auth_id: `CN=Lokers,OU=groups,${DOMAIN}` },
        "astra_user.right": { ...follows, auth_provider: "ldap", email: "looker@example.com" },
        "astra_user.typo": { ...follows, auth_provider: "ldap", email: "loker@example.com" },
      };
      secure.connections.length = 0;
      const { text } = succeeded(await workspace.tryPlan(added));
      expect(text.match(/Warning: The directory has no \w+ [\w=]+/g)?.sort()).toEqual([
        "Warning: The directory has no group CN=Lokers",
        "Warning: The directory has no user loker",
      ]);
      expect(secure.connections).toHaveLength(1);

      // LDAP itself stays as it is, so neither an unusable password nor a missing one stops the run.
      workspace.env.LDAP_PASSWORD = `${PASSWORD}\nsecond line`;
      expect(succeeded(await workspace.tryPlan()).text).not.toMatch("Warning");
      delete workspace.env.LDAP_PASSWORD;
      expect((await workspace.apply()).text).not.toMatch("Warning");
    },
  );

  testWithSamba("a preflight says if Astra will not get the account that it tried", async () => {
    const { secure, ca, addUser } = samba();
    const workspace = await Workspace.create();
    const { astra, env } = workspace;
    env.LDAP_PASSWORD = PASSWORD;
    await astra.post("certificate", { cert: base64(ca) });
    const { id } = await astra.addCredential("bind", { bindDn: "old@example.com", password: "old-password" });
    const account = { bind_dn: await addUser("importer", true), password: { env: "LDAP_PASSWORD" } };
    const warns = async (ldap_bind: object) => {
      const setting = {
        connection_host: "127.0.0.1",
        port: secure.port,
        secure_mode: "LDAPS",
        preflight: account,
      };
      await workspace.configure(
        { ...directory(setting), "astra_credential.bind": { name: "bind", ldap_bind } },
        { import: [{ to: "astra_credential.bind", id }] },
      );
      return (await workspace.plan()).text.includes("tried an account that Astra will not get");
    };
    const sent = { ...account, password: { ...account.password, version: 1 } };
    expect(await warns(account)).toBe(true);
    expect(await warns({ ...sent, bind_dn: "other@example.com" })).toBe(true);
    expect(await warns(sent)).toBe(false);
  });

  testWithSamba("the construct checks a first deploy and an edit with its own bind and CA", async () => {
    const { secure, ca } = samba();
    const workspace = await Workspace.create();
    Object.assign(workspace.env, { LDAP_PASSWORD: PASSWORD, NODE_TLS_REJECT_UNAUTHORIZED: "0" });
    const deploy = async (props = {}) => {
      await useStack(workspace, (stack) => {
        new LdapSetting(stack, "ldap", {
          connectionHost: "127.0.0.1",
          port: secure.port,
          preflight: true,
          userBaseDn: `OU=users,${DOMAIN}`,
          groupBaseDn: `OU=groups,${DOMAIN}`,
          caCertificate: new Certificate(stack, "ca", { pem: ca }),
          bind: { dn: "svc@example.com", password: Secret.fromEnv("LDAP_PASSWORD") },
          ...props,
        });
      });
      return workspace.tryApply();
    };
    expectOneError(await deploy({ caCertificate: undefined }), "certificate is not trusted");
    expect(workspace.astra.takeWrites()).toEqual([]);
    succeeded(await deploy());
    expect(workspace.astra.takeWrites()).toHaveLength(3);
    expectOneError(await deploy({ userBaseDn: `OU=user,${DOMAIN}` }), "No such base DN");
    expect(workspace.astra.takeWrites()).toEqual([]);
  });

  test("a host that only the apply learns is checked before the reset", async () => {
    const workspace = await deployed(directory());
    await workspace.astra.addUser("outsider@example.com", "admin", { authProvider: "ldap" });
    const preflight = { bind_dn: "svc@example.com", password: { env: "LDAP_PASSWORD" } };
    const result = await workspace.tryApply({
      ...directory({ connection_host: "${terraform_data.host.output}", allow_reset: true, preflight }),
      "terraform_data.host": { input: "typo.invalid" },
    });
    expectOneError(
      result,
      "The directory is not checked yet",
      "Unknown directory host",
      "Nothing was changed",
    );
    expect(workspace.astra.roleOf("outsider@example.com").role).toBe("admin");
  });
}
