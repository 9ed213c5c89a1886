import { readFileSync } from "node:fs";
import { join } from "node:path";
import { firstPasswordOf } from "../../providers/astra/identity/user/seed";
import { localUser } from "../support/blocks";
import { jsonOf } from "../support/every-type";
import { issueToken, JO, PASSWORD, passwordOf, SEED } from "../support/people";
import { succeeded } from "../support/process";
import { expectOneError, SECRETS, testWithEngine, testWithWriteOnly, Workspace } from "../support/workspace";

const SEEDED = { first_password_seed: { env: "ASTRA_PASSWORD_SEED" } };
const GATE = ["review", "--dir", ".", "--fail-on", "credentials"];

async function withSeed() {
  const workspace = await Workspace.create();
  Object.assign(workspace.env, { ASTRA_PASSWORD_SEED: SEED, NEW_SEED: "n".repeat(32) });
  return workspace;
}

const printed = async (workspace: Workspace, email = JO) =>
  succeeded(await workspace.cli("first-password", email)).stdout.trim();

test("the derivation is the documented one", () => {
  const account = "11111111-aaaa-4111-8111-111111111111";
  const user = "22222222-bbbb-4222-8222-222222222222";
  expect(firstPasswordOf(SEED, account, user)).toBe("zjv9n-6bjk7-x3ejk-zscte-z06fw-Az9!");
  expect(firstPasswordOf(SEED, account.toUpperCase(), user.toUpperCase())).toBe(
    "zjv9n-6bjk7-x3ejk-zscte-z06fw-Az9!",
  );
});

testWithEngine(
  "a viewer's token and the seed print the password that a create set, and nothing else shows either",
  async () => {
    const workspace = await withSeed();
    const { astra, env } = workspace;
    env.TF_LOG = "trace";
    const { text } = await workspace.apply(localUser("jo", "viewer", SEEDED));
    delete env.TF_LOG;
    const password = passwordOf(astra, JO);
    expect(passwordOf(astra, JO, "change")).toBe("true");
    const state = readFileSync(join(workspace.dir, "terraform.tfstate"), "utf8");
    for (const secret of [SEED, password]) expect(text + state).not.toContain(secret);
    await workspace.expectNoChanges();

    env.ASTRA_TOKEN = await issueToken(astra, JO);
    env.ASTRA_PASSWORD_SEED = ` ${SEED}\r\n`;
    expect(await workspace.cli("first-password", "JO@example.com")).toMatchObject({
      stdout: `${password}\n`,
      stderr: "",
    });
    expect((await workspace.cli("first-password", "owner@example.com")).stderr).toMatch(
      "this is not their password",
    );
    expect((await workspace.cli("first-password", "joe@example.com")).stderr).toMatch(
      /No user matches.*jo@example.com/,
    );
    delete env.ASTRA_PASSWORD_SEED;
    expect(await workspace.cli("first-password", JO)).toMatchObject({ code: 1, stdout: "" });
  },
);

testWithEngine("moving to the seed, changing it and moving back send nothing, and trip no gate", async () => {
  const workspace = await withSeed();
  const { astra } = workspace;
  const people = (jo: object, others: object) => ({
    ...localUser("jo", "admin", jo),
    ...localUser("amy", "admin", others),
  });
  await workspace.apply(people(PASSWORD, {}));
  await issueToken(astra, "amy@example.com");
  astra.takeWrites();
  const changed = { first_password_seed: { env: "NOT_SET", version: 2 } };
  for (const blocks of [people(SEEDED, SEEDED), people(changed, changed), people(PASSWORD, {})]) {
    await workspace.configure(blocks);
    expect(await jsonOf(workspace, ...GATE)).toMatchObject({ code: 0, warnings: [], secrets: [] });
    await workspace.apply();
    await workspace.expectNoChanges();
  }
  expect(astra.takeWrites()).toEqual([]);
  expect(passwordOf(astra, JO)).toBe(SECRETS.JO_PASSWORD);
  expect(await workspace.cli("first-password", JO)).toMatchObject({ code: 1, stdout: "" });
});

testWithEngine(
  "a replacement takes the new seed and trips the gate, and a password with a version resets one",
  async () => {
    const workspace = await withSeed();
    const { astra, env } = workspace;
    await workspace.apply(localUser("jo", "viewer", SEEDED));
    await workspace.configure(localUser("jo", "viewer", { first_password_seed: { env: "NEW_SEED" } }));
    await workspace.run("taint", "astra_user.jo");
    expect((await workspace.cli(...GATE)).code).toBe(2);
    await workspace.apply();
    env.ASTRA_PASSWORD_SEED = env.NEW_SEED;
    expect(passwordOf(astra, JO)).toBe(await printed(workspace));
    await workspace.apply(localUser("jo", "viewer", { password: { env: "JO_PASSWORD", version: 1 } }));
    expect(passwordOf(astra, JO)).toBe(SECRETS.JO_PASSWORD);
  },
);

describe("a create that ends before the password is finished", () => {
  const recoveries = {
    "by the next apply": async () => undefined,
    "after an untaint": (workspace: Workspace) => workspace.run("untaint", "astra_user.jo"),
    async "after state lost the user, as when the provider is killed"(workspace: Workspace) {
      workspace.forgetState();
      succeeded(await workspace.cli("adopt", "--dir", ".", "--auto-approve"));
    },
  };
  for (const [name, recover] of Object.entries(recoveries))
    testWithEngine(name, async () => {
      const workspace = await withSeed();
      workspace.sim.inject({ method: "POST", path: "credentials", status: 422 });
      expect((await workspace.tryApply({ "astra_user.jo": { email: JO, ...SEEDED } })).code).toBe(1);
      expect((await workspace.cli("first-password", JO)).stderr).toMatch("lists no password");
      await recover(workspace);
      expect((await workspace.cli(...GATE)).code).toBe(2);
      await workspace.apply();
      expect(passwordOf(workspace.astra, JO)).toBe(await printed(workspace));
      expect(passwordOf(workspace.astra, JO, "change")).toBe("true");
      await workspace.expectNoChanges();
    });
});

testWithEngine("an imported user without a password gets none, and the plan says so", async () => {
  const workspace = await withSeed();
  const { id } = await workspace.astra.addUser(JO, "admin");
  await workspace.configure(
    { "astra_user.jo": { email: JO, ...SEEDED } },
    { import: [{ to: "astra_user.jo", id }] },
  );
  expect((await workspace.apply()).text).toMatch(`The user ${JO} has no password`);
  await workspace.apply();
  expect(workspace.astra.all("credential", { name: id })).toEqual([]);
});

testWithEngine(
  "a seed that cannot be used stops the plan, and a review names a missing one once",
  async () => {
    const workspace = await withSeed();
    workspace.env.SHORT = "s3cr3t".repeat(5);
    const refusals: [object, string][] = [
      [{ first_password_seed: { env: "SHORT" } }, "SHORT holds fewer than 32 characters"],
      [{ first_password_seed: { env: "NOT_SET" } }, "NOT_SET holds no value"],
      [{ ...SEEDED, ...PASSWORD }, "either password or first_password_seed"],
      [{ ...SEEDED, require_password_change: false }, "must always be changed at login"],
      [{ ...SEEDED, auth_provider: "ldap" }, 'only for users with auth_provider "local"'],
    ];
    for (const [user, error] of refusals) {
      const result = await workspace.tryApply({ "astra_user.jo": { email: JO, ...user } });
      expectOneError(result, error);
      expect(result.text).not.toMatch("s3cr3t");
    }
    expect(workspace.astra.takeWrites()).toEqual([]);

    delete workspace.env.ASTRA_PASSWORD_SEED;
    await workspace.configure({
      ...localUser("jo", "viewer", SEEDED),
      ...localUser("amy", "viewer", SEEDED),
    });
    const { stdout } = succeeded(await workspace.cli(...GATE));
    expect(stdout).toMatch(/the variable .?ASTRA_PASSWORD_SEED.?, for 2 resources/);
  },
);

testWithWriteOnly("the seed may be a write-only value", async () => {
  const workspace = await withSeed();
  await workspace.apply(localUser("jo", "viewer", { first_password_seed: { value_wo: SEED } }));
  expect(passwordOf(workspace.astra, JO)).toBe(await printed(workspace));
  expect(JSON.stringify(workspace.state())).not.toContain(SEED);
  await workspace.expectNoChanges();
});
