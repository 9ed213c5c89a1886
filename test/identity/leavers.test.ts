// Someone is locked out by hand, in an emergency, while the code still has them.
import { catalog } from "../../providers/astra/catalog";
import { directory, localUser } from "../support/blocks";
import { deployEveryType, jsonOf } from "../support/every-type";
import { deployed, JO } from "../support/people";
import { succeeded } from "../support/process";
import { expectOneError, ref, type Workspace } from "../support/workspace";

const review = (workspace: Workspace) =>
  jsonOf(workspace, "review", "--dir", ".", "--fail-on", "restored-access");
const undoneIn = ({ undone }: any) =>
  undone.map((it: any) => `${it.kind} ${it.change} ${it.restoresAccess}`).sort();
const warnedIn = (text: string) =>
  [...text.matchAll(/taken away in Astra: (LDAP setting|role binding|\w+)/g)].map(([, kind]) => kind).sort();

test("whatever was taken away by hand trips the gate, and the plan warns of it", async () => {
  const { workspace, edited } = await deployEveryType();
  const { astra } = workspace;
  await astra.delete("user", astra.one("user", { email: JO }));
  await astra.put("user", astra.one("user", { email: "auditor@example.com" }), { isEnabled: "false" });
  await astra.delete("group", astra.one("group"));
  await astra.put("certificate", astra.one("certificate"), { trustStateDesired: "untrusted" });
  await astra.editLdap({ isEnabled: "false" });
  await astra.put("app", astra.one("app", { name: "shop", replicationSourceAppID: undefined }), {
    name: "store",
  });

  const found = await jsonOf(workspace, "review", "--dir", ".", "--fail-on", "any");
  expect(found.verdict.failed).toContain("restored-access");
  expect(undoneIn(found)).toEqual([
    "LDAP setting changed true",
    "app changed false",
    "certificate changed true",
    "group deleted true",
    "role binding deleted true",
    "role binding deleted true",
    "token deleted true",
    "user changed true",
    "user deleted true",
  ]);
  expect(warnedIn((await workspace.plan()).text)).toEqual([
    "LDAP setting",
    "certificate",
    "group",
    "user",
    "user",
  ]);

  const gone = Object.fromEntries(
    ["user.jo", "role_binding.jo", "token.jo", "group.eng", "role_binding.eng"].map((it) => [
      `astra_${it}`,
      undefined,
    ]),
  );
  const accepted = edited({
    ...gone,
    "astra_user.auditor": { enabled: false },
    "astra_certificate.ca": { trusted: false },
    "astra_ldap_setting.main": { enabled: false },
  });
  expect(warnedIn((await workspace.plan(accepted)).text)).toEqual([]);
  expect(await review(workspace)).toMatchObject({ code: 0, undone: [{ kind: "app" }] });
  const { code, text } = await workspace.cli("drift", "--dir", ".");
  expect([code, text]).toEqual([2, expect.stringContaining("deploy even if the plan is empty")]);
});

test("undoing an escalation passes, while a role, a token or a leaver at a new address does not", async () => {
  const token = { "astra_token.jo": { user_id: ref("astra_user.jo.id"), name: "ci" } };
  const workspace = await deployed({ ...localUser("jo", "member"), ...localUser("sam", "viewer"), ...token });
  const { astra } = workspace;
  await astra.put("roleBinding", astra.roleOf(JO), { role: "owner" });
  const found = await review(workspace);
  expect([found.code, undoneIn(found)]).toEqual([0, ["role binding changed false"]]);

  await astra.put("roleBinding", astra.roleOf(JO), { role: "viewer" });
  await astra.delete("token", astra.one("token", { name: "ci" }));
  await astra.delete("user", astra.one("user", { email: "sam@example.com" }));
  const { text } = await workspace.plan({
    ...localUser("jo", "member"),
    ...token,
    "astra_user.moved": { email: "sam@example.com" },
  });
  expect(warnedIn(text)).toEqual(["role binding", "token", "user"]);
  const report = await workspace.cli("review", "--dir", ".", "--fail-on", "restored-access");
  expect(report.code).toBe(2);
  expect(report.text).toMatch(
    /^Undoes changes made in Astra.*role: viewer becomes member.*user sam@example.com \(astra_user.moved\) was deleted in Astra, and is created again \(gives access back\)/,
  );
});

test("a lock-out still trips the gate once state has it, and so does a lowered role at a new address", async () => {
  const { "astra_role_binding.sam": binding, ...others } = {
    ...localUser("jo", "admin"),
    ...localUser("sam", "admin"),
  } as any;
  const workspace = await deployed({ ...others, "astra_role_binding.sam": binding });
  const { astra } = workspace;
  await astra.put("user", astra.one("user", { email: JO }), { isEnabled: "false" });
  await workspace.apply(undefined, "-refresh-only");
  await astra.put("roleBinding", astra.roleOf("sam@example.com"), { role: "viewer" });
  const { text } = await workspace.plan({ ...others, "astra_role_binding.renamed": binding });
  expect(text).toMatch(`This plan enables the disabled user ${JO}`);
  const found = await review(workspace);
  expect([found.code, undoneIn(found)]).toEqual([2, ["role binding changed true", "user disabled true"]]);
});

const [WEB, DB] = ["web", "db"].map((it) => `namespaces:kubernetesLabels='team=${it}'.*`);
const grant = (role: string, ...role_constraints: string[]) => ({ role, role_constraints });

test.each([
  ["a namespace", grant("member", WEB, DB), grant("member", WEB), grant("member", WEB, DB), true],
  ["part of the whole account", grant("member", "*"), grant("member", WEB), grant("member", DB), true],
  ["a role, in part", grant("owner", "*"), grant("viewer", "*"), grant("member", "*"), true],
  ["a value that is not known yet", grant("member", WEB, DB), grant("member", WEB), {}, true],
  [
    "a namespace, while it undoes a higher role",
    grant("viewer", WEB, DB),
    grant("member", WEB),
    grant("viewer", WEB, DB),
    true,
  ],
  ["another namespace than was taken", grant("member", WEB), grant("member"), grant("member", DB), false],
  ["less than was added by hand", grant("member", WEB), grant("member", "*"), grant("member", WEB), false],
  ["a promotion in the code", grant("viewer", "*"), grant("viewer", "*"), grant("admin", "*"), false],
])("a role binding's plan that gives %s", (_, stored, live, planned, expected) => {
  const { meanings } = catalog.find(({ name }) => name === "astra_role_binding")!.catalog;
  expect(meanings.givesBack!(stored, live, planned)).toBe(expected);
});

test("an LDAP user whom a group lets back in is kept out by declaring them disabled", async () => {
  const workspace = await deployed(directory());
  const { astra } = workspace;
  const without = {
    ...directory(),
    "astra_user.auditor": undefined,
    "astra_role_binding.auditor": undefined,
  };
  await workspace.configure(without);
  expect(succeeded(await workspace.cli("review", "--dir", ".")).text).toMatch(
    "loses viewer on everything A group has a role, and may let them straight back in",
  );
  await workspace.configure({ ...without, "astra_role_binding.eng": undefined });
  expect(succeeded(await workspace.cli("review", "--dir", ".")).text).not.toMatch("straight back in");
  await workspace.apply(without);

  const logIn = async (email: string) => {
    const { id } = await astra.addUser(email, undefined, {
      authProvider: "ldap",
      authID: `CN=${email.split("@")[0]},DC=example`,
    });
    astra.one("user", { id }).metadata.createdBy = id;
    return id;
  };
  const id = await logIn("Auditor@example.com");
  const user = (email: string, more = {}) => ({ email, auth_provider: "ldap", enabled: false, ...more });
  const blocked = { ...without, "astra_user.auditor": user("auditor@example.com") };
  expect((await workspace.plan(blocked)).text).toMatch("The user Auditor@example.com will be taken over");
  succeeded(await workspace.applySaved());
  expect(astra.one("user", { id }).isEnabled).toBe("false");
  await workspace.expectNoChanges();

  await astra.addUser("by-hand@example.com", undefined, { authProvider: "ldap" });
  await astra.bind(astra.one("user", { id: await logIn("bound@example.com") }), "viewer");
  await logIn("moved@example.com");
  astra.takeWrites();
  for (const other of [
    user("by-hand@example.com"),
    user("bound@example.com"),
    user("moved@example.com", { auth_id: "CN=other" }),
  ])
    expectOneError(await workspace.tryApply({ ...blocked, "astra_user.other": other }), "already exists");
  workspace.forgetState();
  expect((await workspace.tryPlan(blocked)).text).not.toMatch("taken over");
  expect(astra.takeWrites()).toEqual([]);
});
