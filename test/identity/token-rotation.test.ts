import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { ldapOnly, localUser } from "../support/blocks";
import { CREATE_FIRST, demoteFirstOwner, deployed, issueToken } from "../support/people";
import { until } from "../support/process";
import { expectOneError, ref, type Workspace } from "../support/workspace";

const blocks = (token: object, more = {}) => ({
  ...localUser("ci", "admin"),
  "astra_token.ci": { user_id: ref("astra_user.ci.id"), name: "deploy", value_file: "ci.token", ...token },
  ...more,
});

/** As the docs advise: the value moves to a secret store. */
function useNewToken(workspace: Workspace) {
  const file = join(workspace.dir, "ci.token");
  workspace.env.ASTRA_TOKEN = readFileSync(file, "utf8");
  rmSync(file);
}

/** A user who is created only once the old token is gone, so that the run must still have a token that works. */
function createLate({ astra, sim }: Workspace, oldToken: string) {
  sim.inject({
    method: "POST",
    path: /users$/,
    status: 429,
    run: () => until(() => astra.all("token", { id: oldToken }).length === 0),
  });
  return { "astra_user.late": { email: "late@example.com" } };
}

test("adding a version keeps a token, and changing it rotates the token, even the one in use", async () => {
  const workspace = await deployed(blocks({}));
  const { astra } = workspace;
  const idNow = () => astra.one("token", { name: "deploy" }).id;
  const first = idNow();
  useNewToken(workspace);
  await workspace.apply(blocks({ version: 0 }));
  expect(astra.takeWrites()).toEqual([]);

  for (const [token, ...args] of [[{ version: 1 }], [{ version: 0 }, "-replace=astra_token.ci"]] as const)
    expectOneError(
      await workspace.tryApply(blocks(token), ...args),
      "The token deploy is the one in use",
      "create_before_destroy",
    );
  expect(astra.takeWrites()).toEqual([]);

  const late = createLate(workspace, first);
  await workspace.apply(blocks({ version: 1, ...CREATE_FIRST }, late));
  const writes = astra
    .takeWrites()
    .map(({ method, path }) => `${method} ${/tokens/.test(path) ? "token" : "user"}`);
  expect(writes.slice(writes.indexOf("DELETE token"))).toContain("POST user");
  expect(idNow()).not.toBe(first);
  useNewToken(workspace);
  await workspace.expectNoChanges();
});

describe("an imported token, whose value state does not have", () => {
  const imported = (version: number, more = {}) => blocks({ value_file: undefined, version, ...more });

  async function importToken(role: string) {
    const workspace = await deployed(localUser("ci", role));
    const value = await issueToken(workspace.astra, "ci@example.com");
    const { id } = workspace.astra.one("token", { name: "deploy" });
    const configured = { ...imported(1), ...localUser("ci", role) };
    await workspace.configure(configured, { import: [{ to: "astra_token.ci", id }] });
    await workspace.apply();
    workspace.astra.takeWrites();
    return { workspace, value, id };
  }

  test("may be the one in use, so it is rotated only with create_before_destroy", async () => {
    const { workspace, value, id } = await importToken("admin");
    const { astra } = workspace;
    workspace.env.ASTRA_TOKEN = value;
    expectOneError(
      await workspace.tryApply(imported(2)),
      "The token deploy may be the one in use",
      "create_before_destroy",
    );
    expect(astra.takeWrites()).toEqual([]);

    const late = createLate(workspace, id);
    await workspace.apply({ ...imported(2, CREATE_FIRST), ...late });
    expect(astra.one("token", { name: "deploy" }).id).not.toBe(id);
    expect(astra.emails()).toContain("late@example.com");
  });

  test("does not make the run go on as its holder, if the run is someone else's", async () => {
    const { workspace, id } = await importToken("viewer");
    const late = createLate(workspace, id);
    await workspace.apply({ ...imported(2, CREATE_FIRST), ...localUser("ci", "viewer"), ...late });
    expect(workspace.astra.emails()).toContain("late@example.com");
  });

  test("stays if it is the only owner's way in, though using it has recorded activity", async () => {
    const { workspace, value } = await importToken("owner");
    await demoteFirstOwner(workspace.astra);
    workspace.env.ASTRA_TOKEN = value;
    expectOneError(await workspace.tryApply(localUser("ci", "owner")), "would lose its last owner");
    expect(workspace.astra.all("token", { name: "deploy" })).toHaveLength(1);
  });
});

describe("an imported token of a user", () => {
  const CI = "ci@example.com";
  const declared = (role: string, version: number, user = {}) => ({
    ...ldapOnly(),
    ...localUser("ci", role, user),
    "astra_token.ci": { user_id: ref("astra_user.ci.id"), name: "deploy", version },
  });

  async function imported(role: string) {
    const workspace = await deployed({ ...ldapOnly(), ...localUser("ci", role) });
    await issueToken(workspace.astra, CI);
    await workspace.configure(declared(role, 1), { import: [{ to: "astra_token.ci", id: `${CI}/deploy` }] });
    await workspace.apply();
    return workspace;
  }

  test("who cannot write is rotated like any other", async () => {
    const workspace = await imported("member");
    const { id } = workspace.astra.one("token", { name: "deploy" });
    expect((await workspace.apply(declared("member", 2))).text).not.toMatch("in use");
    expect(workspace.astra.one("token", { name: "deploy" }).id).not.toBe(id);
  });

  test("who cannot write follows them from local to LDAP", async () => {
    const workspace = await imported("viewer");
    await workspace.apply(declared("viewer", 1, { auth_provider: "ldap" }));
    const { id } = workspace.astra.one("user", { authProvider: "ldap" });
    expect(workspace.astra.one("token", { name: "deploy" }).userID).toBe(id);
  });

  test("who can write, and moves to LDAP, gets advice that works", async () => {
    const workspace = await imported("admin");
    const refused = await workspace.tryApply(declared("admin", 1, { auth_provider: "ldap" }));
    expectOneError(refused, "may be the one in use", 'run "terraform destroy -target=ADDRESS" on this token');
    expect(refused.text).not.toMatch("create_before_destroy in");
    await workspace.apply(undefined, "-destroy", "-target=astra_token.ci");
    await workspace.apply();
    expect(workspace.astra.one("user", { email: CI }).authProvider).toBe("ldap");
  });
});
