import { kubeconfig } from "../support/astra";
import { directory, localUser } from "../support/blocks";
import { deployed } from "../support/people";
import { succeeded } from "../support/process";
import { expectOneError, Workspace } from "../support/workspace";

describe("a saved plan that rotates a kubeconfig", () => {
  const config = (token: string) => JSON.stringify(kubeconfig("prod", token));
  let workspace: Workspace;
  const stored = () => workspace.sim.account.secret(workspace.astra.one("credential").id, "base64");

  async function planThenApply(atApply: string | undefined, ...flags: string[]) {
    workspace.env.KUBE = config("second-token");
    await workspace.plan(undefined, ...flags);
    workspace.env.KUBE = atApply;
    return workspace.applySaved();
  }

  beforeAll(async () => {
    workspace = await Workspace.create();
    workspace.env.KUBE = config("first-token");
    await workspace.apply({
      "astra_credential.it": { name: "prod", kubeconfig: { source: { env: "KUBE" } } },
    });
  });

  test("fails without it, while a new plan needs none", async () => {
    expectOneError(await planThenApply(undefined), "Missing secret", "KUBE");
    await workspace.expectNoChanges();
  });

  test("fails with the old one", async () => {
    expectOneError(await planThenApply(config("first-token")), "Astra already has");
  });

  test("fails without it after -refresh=false", async () => {
    await workspace.apply();
    expect((await planThenApply(undefined, "-refresh=false")).code).toBe(1);
    expect(stored()).toContain("first-token");
  });

  test("sends it", async () => {
    succeeded(await planThenApply(config("second-token")));
    expect(stored()).toContain("second-token");
    await workspace.expectNoChanges();
  });
});

test("a saved plan that sends a password fails without it", async () => {
  const workspace = await deployed(localUser("jo", "viewer"));
  await workspace.plan(localUser("jo", "viewer", { password: { env: "JO_PASSWORD" } }));
  delete workspace.env.JO_PASSWORD;
  expectOneError(await workspace.applySaved(), "Missing secret");
  expect(workspace.astra.all("credential")).toEqual([]);
});

test("a destroy needs no secrets, and one that an unapplied edit blocks is told the way out", async () => {
  const password = (version: number) =>
    localUser("jo", "viewer", { password: { env: "JO_PASSWORD", version } });
  const workspace = await deployed({ ...directory(), ...password(1) });
  delete workspace.env.JO_PASSWORD;
  delete workspace.env.LDAP_PASSWORD;
  succeeded(await workspace.tryPlan(undefined, "-destroy"));

  expectOneError(await workspace.tryPlan({ ...directory(), ...password(2) }, "-destroy"), "-refresh=false");
  const moved = { ...directory({ connection_host: "ad2.example.com" }), ...password(1) };
  expectOneError(await workspace.tryPlan(moved, "-destroy"), "-refresh=false");
  await workspace.apply(undefined, "-destroy", "-refresh=false");
  expect(workspace.astra.all("user")).toHaveLength(1);
  expect(workspace.astra.ldap.currentConfig).toMatchObject({
    connectionHost: "ad.example.com",
    isEnabled: "false",
  });
});
