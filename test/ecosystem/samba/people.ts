import { EPHEMERAL_LABEL } from "../../../providers/astra/api/wire/labels";
import { base64 } from "../../support/astra";
import { jsonOf } from "../../support/every-type";
import { succeeded } from "../../support/process";
import { DOMAIN, HAS_SAMBA, PASSWORD, testWithSamba, type Samba } from "../../support/samba";
import { ref, Workspace } from "../../support/workspace";

const CROWD = 1020;
const ODD_NAME = "Ops (EU)\\, *";

export function describePeople(samba: () => Samba) {
  let workspace: Workspace;
  const groups: Record<string, string> = {};

  beforeAll(async () => {
    if (!HAS_SAMBA) return;
    const { addUser, addGroup, set, ca, secure } = samba();
    const crowd = [];
    for (let n = 0; n < CROWD; n++) crowd.push(await addUser(`p${n}`));
    const lead = await addUser("lead");
    const intern = await addUser("intern");
    const left = await addUser("left", false, { userAccountControl: "546" });
    groups.staff = await addGroup("Staff", crowd);
    groups.interns = await addGroup("Interns", [intern]);
    groups.team = await addGroup("Team", [lead, left, crowd[0]!, groups.interns]);
    await set(groups.interns, "member", [groups.team], "add");
    groups.ops = await addGroup(ODD_NAME, [lead], { sAMAccountName: "ops" });

    workspace = await Workspace.create();
    const { astra, env } = workspace;
    await astra.post("certificate", { cert: base64(ca) });
    await astra.pointLdapAt("127.0.0.1");
    const bases = { userBaseDN: `OU=users,${DOMAIN}`, groupBaseDN: `OU=groups,${DOMAIN}` };
    await astra.editLdap({ ...bases, secureMode: "LDAPS", port: secure.port });
    await astra.addGroup(groups.staff, "viewer");
    await astra.addGroup(groups.ops, "admin");
    await astra.addGroup(`CN=Gone,OU=groups,${DOMAIN}`, "viewer");
    await astra.addUser("P0@example.com", undefined, { authProvider: "ldap" });
    Object.assign(env, { ASTRA_LDAP_BIND_DN: "svc@example.com", ASTRA_LDAP_PASSWORD: PASSWORD });
    await workspace.apply(team("member"));
  });

  const team = (role: string) => ({
    "astra_group.team": { auth_id: groups.team },
    "astra_role_binding.team": { group_id: ref("astra_group.team.id"), role },
  });

  testWithSamba(
    "check --directory finds who has left the directory, and access keeps their other findings",
    async () => {
      const { astra } = workspace;
      const users = [];
      for (const name of ["left", "gone"])
        users.push(await astra.addUser(`${name}@example.com`, "member", { authProvider: "ldap" }));
      const labels = [{ name: EPHEMERAL_LABEL, value: "true" }];
      await astra.post("token", { name: "run", metadata: { labels } }, `core/v1/users/${users[1].id}/tokens`);
      workspace.files({
        "leavers.cjs": `module.exports = { rule: ({ principals }) => principals.filter((it) =>
        it.kind === "user" && ["disabled-in-directory", "not-in-directory"].some((one) => it.findings.includes(one))) };`,
      });
      const { policy } = await jsonOf(workspace, "check", "--policy", "leavers.cjs", "--directory");
      const { principals } = await jsonOf(workspace, "access", "--directory");
      for (const user of users) await astra.delete("user", user);
      expect(policy.rules).toMatchObject([
        { offenders: ["gone@example.com", "left@example.com"], undecided: [] },
      ]);
      expect(principals.find((it: any) => it.id === users[1].id).findings).toEqual([
        "leftover-token",
        "not-in-directory",
      ]);
    },
  );

  testWithSamba(
    "drift --directory warns of whom the directory has disabled or lacks, and never passes unread",
    async () => {
      const { astra, env } = workspace;
      const nightly = ["drift", "--dir", ".", "--directory", "--strict"];
      const problems = async (...args: string[]) => {
        const { code, warnings } = await jsonOf(workspace, ...nightly, ...args);
        return [code, ...warnings.map((it: any) => `${it.name.split(",")[0]} ${it.problem}`).sort()];
      };
      expect(await problems("--ignore", "cn=gone,*")).toEqual([0]);
      const users = [];
      for (const name of ["left", "gone", "handled"])
        users.push(await astra.addUser(`${name}@example.com`, "admin", { authProvider: "ldap" }));
      astra.one("user", { email: "handled@example.com" }).isEnabled = "false";
      await astra.post("token", { name: "laptop" }, `core/v1/users/${users[1].id}/tokens`);
      const found = await problems();
      for (const user of users) await astra.delete("user", user);
      expect(found).toEqual([
        2,
        "cn=gone is not in the directory, and still has the role viewer",
        "gone@example.com is not in the directory, and still has the role admin and 1 API token",
        "left@example.com is disabled in the directory, and still has the role admin",
      ]);
      env.ASTRA_LDAP_BIND_DN = "nobody@example.com";
      const unread = await workspace.cli(...nightly);
      env.ASTRA_LDAP_BIND_DN = "svc@example.com";
      expect(unread.code).toBe(1);
    },
  );

  testWithSamba("access gives each person's role and groups, past a page and through a cycle", async () => {
    const { connections } = samba().secure;
    connections.length = 0;
    const { principals } = await jsonOf(workspace, "access", "--directory");
    const row = (name: string) => principals.find((it: any) => it.name.startsWith(name));
    expect(principals.filter((it: any) => it.kind === "person")).toHaveLength(CROWD + 2);
    expect(["cn=staff", "cn=team", "cn=ops", "cn=gone"].map((it) => row(it).members)).toEqual([
      CROWD,
      4,
      1,
      0,
    ]);
    expect(row("cn=gone").findings).toEqual(["not-in-directory"]);
    expect(row("P0@")).toMatchObject({ kind: "user", role: "member", grants: [], findings: [] });
    expect(row("lead@")).toMatchObject({
      role: "admin",
      groups: [{ role: "admin" }, { role: "member", nested: false }],
    });
    expect(row("intern@")).toMatchObject({
      role: "member",
      enabled: true,
      groups: [{ name: "Team", nested: true }],
    });
    expect(row("left@")).toMatchObject({ enabled: false, findings: ["disabled-in-directory"] });
    // One connection, on which requests are counted by the dozen and not by the person.
    expect(connections.map((sent) => sent.length < 40)).toEqual([true]);
    expect(succeeded(await workspace.cli("access", "--directory")).stdout).toMatch(
      /intern@example.com +person +member +everything +Team \(member, nested\) +LDAP/,
    );
  });

  testWithSamba(
    "review counts who gains in the live directory, whatever host the plan proposes",
    async () => {
      const { ldap } = workspace.astra;
      await workspace.configure(team("admin"));
      const { stdout } = succeeded(await workspace.cli("review", "--dir", ".", "--directory"));
      expect(stdout).toMatch("to admin on everything (escalation): 4 people, 3 of them new admins\n");
      expect(stdout).toMatch("intern@example.com gains (had member, through a nested group)");
      expect(stdout).toMatch("left@example.com gains (had member, disabled in the directory)");

      await workspace.configure({
        ...team("viewer"),
        "astra_ldap_setting.main": {
          connection_host: "elsewhere.invalid",
          credential_id: ldap.currentConfig.credentialId,
          allow_reset: true,
          user_base_dn: DOMAIN,
          group_base_dn: DOMAIN,
          preflight: { bind_dn: "svc@example.com", password: { env: "ASTRA_LDAP_PASSWORD" } },
        },
      });
      const { access } = await jsonOf(workspace, "review", "--dir", ".", "--directory");
      expect(access.find((it: any) => it.name.startsWith("cn=staff")).people).toMatchObject({
        total: CROWD,
        gain: [],
      });
    },
  );

  testWithSamba(
    "a primary group counts, by itself and inside another, though it lists no members",
    async () => {
      const { addUser, addGroup, set, read } = samba();
      const temp = await addUser("temp");
      const temps = await addGroup("Temps", [temp]);
      await set(temp, "primaryGroupID", [await read(temps, "primaryGroupToken")]);
      const guests = await addGroup("Guests of ours", [temps]);
      const bound = (name: string, auth_id: string) => ({
        [`astra_group.${name}`]: { auth_id },
        [`astra_role_binding.${name}`]: { group_id: ref(`astra_group.${name}.id`), role: "admin" },
      });
      await workspace.configure({ ...team("member"), ...bound("temps", temps), ...bound("guests", guests) });
      const { stdout } = succeeded(await workspace.cli("review", "--dir", ".", "--directory"));
      expect(stdout).toMatch(
        /CN=Temps.*1 person.*\n +temp@example.com gains \(had no role, by their primary group\)/,
      );
      expect(stdout).toMatch(
        /CN=Guests.*1 person.*\n +temp@.*, through a nested group, by their primary group\)/,
      );
    },
  );

  testWithSamba("an active admin is not taken for an old, disabled account with the same mail", async () => {
    const { addUser, set } = samba();
    const mail = "back@example.com";
    await addUser("back-old", false, { mail, userAccountControl: "546" });
    const authID = await addUser("back-new", false, { mail });
    await set(groups.ops!, "member", [authID], "add");
    await workspace.astra.addUser(mail, undefined, { authProvider: "ldap", authID });
    const { principals } = await jsonOf(workspace, "access", "--directory");
    expect(principals.filter(({ name }: any) => name === mail)).toMatchObject([
      { kind: "user", role: "admin", enabled: true, findings: ["shared-email"] },
    ]);
  });

  testWithSamba("missing or wrong bind values end the report", async () => {
    workspace.env.ASTRA_LDAP_PASSWORD = "not-the-password";
    expect(await workspace.cli("access", "--directory")).toMatchObject({
      code: 1,
      stdout: "",
      stderr: expect.stringContaining("Wrong bind name or password"),
    });
    workspace.env.ASTRA_LDAP_PASSWORD = "";
    expect((await workspace.cli("review", "--directory")).stderr).toMatch("Set ASTRA_LDAP_PASSWORD.");
  });
}
