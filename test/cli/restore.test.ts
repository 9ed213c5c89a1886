import { join } from "node:path";
import { rolesOf } from "../support/people";
import { readJson, start, succeeded } from "../support/process";
import { CLI, Workspace } from "../support/workspace";

/** In the first format, as an apply wrote it. Every release must read it. */
const STORED = readJson(join(__dirname, "recovery-1.json"));
const LDAP = { authProvider: "ldap" };

async function account(changes = {}) {
  const workspace = await Workspace.create();
  workspace.files({
    "file.json": JSON.stringify({ ...STORED, accountId: workspace.sim.accountId, ...changes }),
  });
  const restore = (...args: string[]) => workspace.cli("restore", "file.json", ...args);
  return { workspace, astra: workspace.astra, restore };
}

test("it shows what is missing, and writes only after a yes", async () => {
  const { workspace, astra, restore } = await account();
  const answer = (text: string) =>
    start(
      "sh",
      ["-c", `echo ${text} | "$0" "$1" restore file.json`, process.execPath, CLI],
      workspace.dir,
      workspace.env,
    ).done;
  for (const { code, text } of [await restore(), await answer("y")]) {
    expect([code, astra.takeWrites()]).toEqual([1, []]);
    expect(text).toMatch(/To create.* user boss@example.com owner on everything for boss.*Not approved/);
  }
  succeeded(await answer("yes"));
  expect(astra.emails()).toEqual([
    "boss@example.com",
    "former@example.com",
    "owner@example.com",
    "untied@example.com",
  ]);

  await astra.put("roleBinding", astra.roleOf("boss@example.com"), { role: "viewer" });
  astra.takeWrites();
  expect(succeeded(await restore()).text).toMatch(
    /another role now owner on everything for boss.*Nothing to restore/,
  );
  expect(astra.takeWrites()).toEqual([]);

  succeeded(await restore("--all", "--auto-approve"));
  expect(rolesOf(astra, "auditor@example.com")).toEqual(["viewer *"]);
});

test("a run that fails gives a disabled user no way in, and the next one finishes", async () => {
  const { workspace, astra, restore } = await account();
  workspace.sim.inject({ method: "PUT", status: 500 });
  expect(await restore("--auto-approve")).toMatchObject({
    code: 1,
    text: expect.stringContaining("Run this again"),
  });
  expect(rolesOf(astra, "former@example.com")).toEqual([]);
  expect(astra.all("roleBinding", { groupID: astra.one("group").id })).toEqual([]);

  succeeded(await restore("--auto-approve"));
  expect(astra.one("user", { email: "former@example.com" }).isEnabled).toBe("false");
  expect(rolesOf(astra, "former@example.com")).toEqual(["admin *"]);
  expect(astra.all("roleBinding", { groupID: astra.one("group").id })).toHaveLength(1);
});

test("a local user with the same email gets no role, and one who came back enabled is pointed out", async () => {
  const { astra, restore } = await account();
  await astra.addUser("BOSS@example.com");
  await astra.addUser("former@example.com", undefined, LDAP);
  expect(succeeded(await restore("--auto-approve")).text).toMatch(/are enabled now.*user former@example.com/);
  expect([rolesOf(astra, "BOSS@example.com"), rolesOf(astra, "former@example.com")]).toEqual([[], []]);
});

test.each([
  [{ accountId: "8b0c5f0e-3c55-4d0a-9d53-0f4f2f6a7c11" }, 'is for account "8b0c5f0e'],
  [{ format: "cdktf-astra-control/ldap-recovery/2" }, "from a newer release"],
  [{ format: undefined }, "not a whole recovery file"],
  [
    { groups: [{ ...STORED.groups[0], bindings: [{ role: "member", labels: {}, managed: false }] }] },
    "damaged at groups.0.bindings.0.roleConstraints",
  ],
])("the wrong file is refused (%#)", async (changes, message) => {
  const { astra, restore } = await account(changes);
  expect(await restore("--auto-approve")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(message),
  });
  expect(astra.takeWrites()).toEqual([]);
});
