import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import type { Astra } from "../support/astra";
import { directory, ldapSteps } from "../support/blocks";
import { deployed } from "../support/people";
import { readJson, succeeded } from "../support/process";
import { expectOneError, Workspace } from "../support/workspace";

const OPS = "CN=Ops,OU=groups,DC=example,DC=com";
const LDAP = { authProvider: "ldap" };
const LIMIT = ["namespaces:kubernetesLabels='team=web'.*"];

/** Every LDAP principal with all that is set on it, without ids. */
function picture(astra: Astra) {
  const labels = ({ metadata }: any) => metadata.labels.filter(({ name }: any) => !name.includes("/"));
  const describe = ({ id, metadata, ...fields }: any) => ({
    ...fields,
    enableTimestamp: null,
    labels: labels({ metadata }),
    roles: [...astra.all("roleBinding", { userID: id }), ...astra.all("roleBinding", { groupID: id })]
      .map((it) => JSON.stringify([it.role, it.roleConstraints, labels(it)]))
      .sort(),
  });
  const all = [...astra.all("user", LDAP), ...astra.all("group")];
  return Object.fromEntries(all.map((it) => [it.email ?? it.authID, describe(it)]));
}

test("after a typo in the host, a corrected apply and restore bring back every principal and role", async () => {
  const blocks = (setting = {}) => ({
    ...directory(setting),
    "astra_user.untied": { email: "untied@example.com", auth_provider: "ldap" },
  });
  const workspace = await Workspace.create();
  const { astra, env, dir } = workspace;
  await astra.addUser("untied@example.com", undefined, LDAP);
  await workspace.configure(blocks(), { import: [{ to: "astra_user.untied", id: "untied@example.com" }] });
  await workspace.apply();
  await astra.bind(astra.one("group"), "admin");
  await astra.bind(await astra.addGroup(OPS, undefined, { name: "Operations" }), "member", LIMIT);
  const labels = [{ name: "team", value: "a" }];
  await astra.addUser("boss@example.com", "owner", {
    ...LDAP,
    authID: "CN=Boss",
    phone: "1",
    metadata: { labels },
  });
  await astra.put("user", await astra.addUser("former@example.com", "admin", LDAP), { isEnabled: "false" });
  const before = picture(astra);
  astra.takeWrites();

  const typo = blocks({ connection_host: "typo.invalid", allow_reset: true });
  env.ASTRA_RECOVERY_DIR = join(dir, "main.tf.json", "below");
  expectOneError(await workspace.tryApply(typo), "recovery file cannot be written", "Set ASTRA_RECOVERY_DIR");
  expect(astra.takeWrites()).toEqual([]);

  delete env.ASTRA_RECOVERY_DIR;
  const failed = await workspace.tryApply(typo);
  const [name, ...others] = readdirSync(join(dir, "astra-recovery")).filter((it) => it !== ".gitignore");
  const file = join(dir, "astra-recovery", name!);
  expectOneError(failed, "Set preflight", "LDAP was reset, which deleted", `cdktf-astra restore ${file}`);
  expect([others, statSync(file).mode & 0o777, picture(astra)]).toEqual([[], 0o600, {}]);
  expect(readJson(file).setting).toMatchObject({ connectionHost: "ad.example.com", isEnabled: "true" });
  for (const secret of [env.LDAP_PASSWORD!, env.ASTRA_TOKEN!])
    expect(readFileSync(file, "utf8")).not.toContain(secret);

  await workspace.configure(blocks({ connection_host: "ad2.example.com" }));
  const early = succeeded(await workspace.cli("restore", file, "--auto-approve"));
  expect(early.text).toMatch(/Left to Terraform.*untied@.*Waiting.*admin on everything for cn=engineering/);
  expect(astra.emails()).toEqual(["boss@example.com", "former@example.com", "owner@example.com"]);

  await workspace.apply();
  expect(succeeded(await workspace.cli("restore", file, "--auto-approve")).text).toMatch(
    "Restored 0 users, 0 groups and 1 role binding.",
  );
  expect(picture(astra)).toEqual(before);
});

test("an apply that cannot write the file does not reset, though its plan could", async () => {
  const workspace = await deployed(directory());
  succeeded(await workspace.tryPlan(directory({ connection_host: "ad2.example.com", allow_reset: true })));
  workspace.env.ASTRA_RECOVERY_DIR = join(workspace.dir, "main.tf.json");
  expect((await workspace.applySaved()).text).toMatch("recovery file cannot be written");
  expect(ldapSteps(workspace.astra.takeWrites())).toEqual([]);
  expect(workspace.astra.emails()).toContain("auditor@example.com");
});
