import type { Fault } from "../../lib/simulator";
import { Astra } from "../support/astra";
import { bind, localUser } from "../support/blocks";
import { succeeded } from "../support/process";
import { expectOneError, ref, Workspace } from "../support/workspace";

const HTML = "<html><head><title>Bad Gateway</title></head><body><h1>nginx</h1></body></html>";
const jo = (fields = {}) => ({ "astra_user.jo": { email: "jo@example.com", ...fields } });
const count = (workspace: Workspace, method: string) =>
  workspace.sim.requests.filter((it) => it.method === method).length;

test("every passing fault is outlasted on reads, updates and deletes", async () => {
  const workspace = await Workspace.create();
  workspace.provider = { request_timeout: "2s" };
  const faults: Fault[] = [
    { status: 429, headers: { "retry-after": "1" } },
    { status: 502, body: HTML },
    { status: 503 },
    { breakage: "reset" },
    { breakage: "stall" },
    { breakage: "truncate" },
    { status: 503, afterEffect: true },
  ];
  const users = (first_name: string) =>
    Object.fromEntries(
      faults.map((_, index) => [`astra_user.u${index}`, { email: `u${index}@example.com`, first_name }]),
    );
  await workspace.apply(users("before"));
  const injected = ["GET", "PUT", "DELETE"].flatMap((method) =>
    faults.map((fault, index) =>
      workspace.sim.inject({ ...fault, method, path: workspace.state()[`astra_user.u${index}`].id }),
    ),
  );
  await workspace.apply(users("after"));
  expect(workspace.astra.all("user", { firstName: "after" })).toHaveLength(faults.length);
  await workspace.destroy();
  expect(workspace.astra.all("user")).toHaveLength(1);
  expect(injected.map(({ hits }) => hits)).toEqual(injected.map(() => 1));
});

test("a lasting fault gives one message with operation, object, status, reason and correlation id", async () => {
  const workspace = await Workspace.create();
  workspace.provider = { max_retries: 2 };
  await workspace.apply(jo());
  const attempt = async (fault: Fault) => {
    workspace.sim.clearFaults();
    workspace.sim.requests.length = 0;
    workspace.sim.inject({ method: "PUT", times: Infinity, ...fault });
    return workspace.tryApply(jo({ first_name: "Jo" }));
  };
  expectOneError(
    await attempt({ status: 503 }),
    "Could not update user jo@example.com",
    "503 Service Unavailable (problem 41): The simulator",
    /Correlation id: [\da-f-]{36}/,
    "Tried 3 times",
  );
  expect(count(workspace, "PUT")).toBe(3);
  expectOneError(
    await attempt({ status: 400, body: '{"error":"no such field"}' }),
    "400 Bad Request: no such field",
  );
  expect(count(workspace, "PUT")).toBe(1);
  expectOneError(await attempt({ status: 200, body: HTML }), 'an HTML page titled "Bad Gateway"');
  expectOneError(await attempt({ status: 429, headers: { "retry-after": "3600" } }), "a pause of 3600s");
  expect(workspace.state()["astra_user.jo"].first_name).toBeNull();
});

describe("a create whose reply is lost", () => {
  test("is found again, with no duplicate and no orphan", async () => {
    const workspace = await Workspace.create();
    const { astra, sim } = workspace;
    workspace.provider = { request_timeout: "2s" };
    sim.inject({ method: "POST", path: /users$/, afterEffect: true, breakage: "reset" });
    sim.inject({ method: "POST", path: "roleBindings", afterEffect: true, status: 502, body: HTML });
    sim.inject({ method: "POST", path: "credentials", breakage: "truncate" });
    sim.inject({ method: "POST", path: "credentials", afterEffect: true, breakage: "stall" });
    sim.inject({ method: "POST", path: "tokens", afterEffect: true, status: 503 });
    sim.inject({ method: "POST", path: "groups", status: 503 });
    await workspace.apply({
      ...localUser("jo", "viewer", { password: { env: "JO_PASSWORD" } }),
      "astra_credential.bind": bind,
      "astra_group.eng": { auth_id: "CN=eng" },
      "astra_token.it": { user_id: ref("astra_user.jo.id"), name: "ci" },
    });
    expect(
      ["user", "roleBinding", "credential", "group", "token"].map((kind) => astra.all(kind).length),
    ).toEqual([2, 2, 2, 1, 2]);
    // Only the group, which was not made, and the token, whose value was lost, are sent twice.
    expect(count(workspace, "POST")).toBe(8);
    expect(sim.account.tokenIds.get(workspace.state()["astra_token.it"].token)).toBe(
      astra.one("token", { name: "ci" }).id,
    );
    await workspace.expectNoChanges();
  });

  test("never adopts what someone else made meanwhile", async () => {
    const workspace = await Workspace.create();
    workspace.sim.inject({
      method: "POST",
      breakage: "reset",
      run: () => workspace.astra.addUser("jo@example.com"),
    });
    expectOneError(await workspace.tryApply(jo()), "already exists");
    expect(workspace.state()).toEqual({});
  });

  test.each([true, false])(
    "is remembered when even the check fails (took effect: %s)",
    async (afterEffect) => {
      const workspace = await Workspace.create();
      const { sim, astra } = workspace;
      workspace.provider = { max_retries: 0 };
      sim.inject({
        method: "POST",
        path: "roleBindings",
        afterEffect,
        breakage: "reset",
        run: () => sim.inject({ status: 503, times: Infinity }),
      });
      expectOneError(await workspace.tryApply(localUser("jo", "viewer")), "could not be checked");
      const { id } = astra.one("user", { email: "jo@example.com" });
      sim.clearFaults();
      await workspace.apply();
      expect(astra.roleOf("jo@example.com")).toMatchObject({
        userID: id,
        id: workspace.state()["astra_role_binding.jo"].id,
      });
    },
  );
});

test("a failed read is not a deletion", async () => {
  const workspace = await Workspace.create();
  const { sim } = workspace;
  workspace.provider = { max_retries: 0 };
  await workspace.apply(jo());
  const before = workspace.state();
  const refresh = () => workspace.tryApply(undefined, "-refresh-only");

  const replies: Fault[] = [
    { status: 401 },
    { status: 403 },
    { status: 500 },
    { status: 404, body: HTML },
    { status: 404, body: '{"message":"no route"}' },
    { status: 200, body: "{}" },
  ];
  for (const fault of replies) {
    sim.inject({ path: /users\/./, ...fault });
    expectOneError(await refresh(), "Could not read user jo@example.com");
  }
  // Astra's own 404, but for everything after the connection check.
  sim.inject({ status: 404, skip: 1, times: 2 });
  expectOneError(await refresh(), "404");

  workspace.env.ASTRA_ENDPOINT = `${sim.endpoint}/wrong/base`;
  expectOneError(await refresh(), "404");
  Object.assign(workspace.env, (await Astra.start()).sim.env);
  expectOneError(await refresh(), "The state belongs to another Astra account");
  expect(workspace.state()).toEqual(before);
});

test("a cluster in state removed is unreachable, not deleted", async () => {
  const workspace = await Workspace.create();
  const { id } = await workspace.astra.addCluster("prod");
  await workspace.apply({ "astra_managed_cluster.it": { cluster_id: id } });
  workspace.astra.one("managedCluster").state = "removed";
  expect((await workspace.apply()).text).toMatch("0 added, 0 changed, 0 destroyed");
  expect(workspace.state()["astra_managed_cluster.it"].state).toBe("removed");
});

test("a create that fails midway keeps what exists, and the next apply converges", async () => {
  const workspace = await Workspace.create();
  workspace.env.JO_PASSWORD = "short";
  expectOneError(await workspace.tryApply(jo({ password: { env: "JO_PASSWORD" } })), "password policy");
  expect(workspace.state()["astra_user.jo"].id).toBe(
    workspace.astra.one("user", { email: "jo@example.com" }).id,
  );
  workspace.env.JO_PASSWORD = "long-enough-now";
  await workspace.apply();
  expect(workspace.sim.account.secret(workspace.astra.one("credential").id, "cleartext")).toBe(
    "long-enough-now",
  );

  workspace.env.JO_PASSWORD = "rotated-password";
  workspace.sim.inject({ method: "PUT", path: "credentials", afterEffect: true, breakage: "reset" });
  await workspace.apply(jo({ password: { env: "JO_PASSWORD", version: 2 } }));
  expect(workspace.sim.account.secret(workspace.astra.one("credential").id, "cleartext")).toBe(
    "rotated-password",
  );
});

test("a concurrent edit is read again: kept if elsewhere, refused if on the same field", async () => {
  const workspace = await Workspace.create();
  const { astra, sim } = workspace;
  await workspace.apply(jo());
  const user = astra.one("user", { email: "jo@example.com" });

  sim.inject({ method: "PUT", run: () => (user.isEnabled = "false") });
  await workspace.apply(jo({ first_name: "Jo" }));
  expect(sim.requests.filter(({ status }) => status === 412)).toHaveLength(1);
  expect(user).toMatchObject({ firstName: "Jo", isEnabled: "false" });

  sim.inject({ method: "PUT", run: () => (user.firstName = "Theirs") });
  expectOneError(
    await workspace.tryApply(jo({ first_name: "Mine" })),
    'Someone else set first_name to "Theirs"',
  );
  expect(user.firstName).toBe("Theirs");
});

test("an update that the server accepts but ignores is an error", async () => {
  const workspace = await Workspace.create();
  await workspace.apply(jo({ company_name: "Example" }));
  workspace.sim.inject({ method: "PUT", status: 200, body: "{}" });
  expectOneError(await workspace.tryApply(jo()), 'company_name should be null but is "Example"');
});

test("a redirect is not followed", async () => {
  const workspace = await Workspace.create();
  const elsewhere = await Astra.start();
  workspace.sim.inject({
    status: 307,
    body: "",
    headers: { location: `${elsewhere.sim.endpoint}/accounts` },
  });
  expectOneError(await workspace.tryPlan(jo()), "Redirects are not followed");
  expect(elsewhere.sim.requests).toEqual([]);
});

test("a read after a write sees the write", async () => {
  const workspace = await Workspace.create();
  const before = {
    "data.astra_users.before": { depends_on: ["terraform_data.start"] },
    "terraform_data.start": {},
  };
  const after = { "data.astra_users.after": { depends_on: ["astra_user.jo"] } };
  succeeded(
    await workspace.tryApply({ ...before, ...jo({ depends_on: ["data.astra_users.before"] }), ...after }),
  );
  expect(["before", "after"].map((name) => workspace.state()[`data.astra_users.${name}`].ids.length)).toEqual(
    [1, 2],
  );
});

test("a GET is tried again after 408 or 500, and a weak ETag is not sent back", async () => {
  const workspace = await Workspace.create();
  const { astra, sim } = workspace;
  await workspace.apply(jo());
  const path = /users\/.{36}$/;
  const faults = [408, 500].map((status) => sim.inject({ method: "GET", path, status }));
  sim.inject({ method: "GET", path, headers: { etag: 'W/"compressed"' }, times: Infinity });
  await workspace.apply(jo({ first_name: "Jo" }));
  expect([faults.map(({ hits }) => hits), astra.all("user", { firstName: "Jo" }).length]).toEqual([
    [1, 1],
    1,
  ]);
});
