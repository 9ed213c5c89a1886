// Whatever deletes an object is a replacement in Terraform's eyes, and never an update.
import { kubeconfig } from "../support/astra";
import { localUser, protectedApp } from "../support/blocks";
import { deployed, JO, PASSWORD, rolesOf } from "../support/people";
import { succeeded } from "../support/process";
import { deployedApp, ELSEWHERE, protectionIds } from "../support/protection";
import { expectOneError, KEEPS_REFINEMENTS, ref, testWithRefinements, Workspace } from "../support/workspace";

const PROTECTED = { delete_backups: true, lifecycle: { prevent_destroy: true } };

test("prevent_destroy keeps an app, also without a refresh, and on a cluster that the same change adds", async () => {
  const { workspace, astra, blocks, backUp } = await deployedApp(PROTECTED);
  backUp();
  const before = protectionIds(astra);
  expectOneError(await workspace.tryApply(blocks(ELSEWHERE), "-refresh=false"), "prevent_destroy");

  const { id } = await astra.addCluster("next");
  const moved = {
    ...blocks({ cluster_id: ref("astra_managed_cluster.next.id") }),
    "astra_managed_cluster.next": { cluster_id: id },
  };
  // Without refinements, the first plan shows an update, whose apply stops.
  if (!KEEPS_REFINEMENTS) expect((await workspace.tryApply(moved)).code).toBe(1);
  expectOneError(await workspace.tryApply(moved), "prevent_destroy");
  expect(protectionIds(astra)).toEqual(before);
});

testWithRefinements("a saved move to a new cluster stops at a schedule that was added after it", async () => {
  const { workspace, astra, blocks } = await deployedApp();
  const { id } = await astra.addCluster("next");
  const { actions } = await workspace.plan({
    ...blocks({ cluster_id: ref("astra_managed_cluster.next.id") }),
    "astra_managed_cluster.next": { cluster_id: id },
  });
  expect(actions).toMatchObject({
    "astra_app.shop": "delete+create",
    "astra_schedule.daily": "delete+create",
  });
  const late = await astra.addSchedule(astra.one("app"));
  const { code, text } = await workspace.applySaved();
  expect([code, text]).toEqual([1, expect.stringContaining(late.name)]);
  expect(astra.all("schedule", { id: late.id })).toHaveLength(1);
});

test("an LDAP user who becomes local is tainted if their password fails, and gets it from the next apply", async () => {
  const workspace = await deployed({ "astra_user.jo": { email: JO, auth_provider: "ldap" } });
  const { astra, sim } = workspace;
  sim.inject({ method: "POST", path: "credentials", status: 409, times: Infinity });
  const { code } = await workspace.tryApply(
    { "astra_user.jo": { email: JO, ...PASSWORD } },
    "-refresh=false",
  );
  expect([code, astra.all("credential")]).toEqual([1, []]);
  sim.clearFaults();
  await workspace.apply();
  expect(astra.one("credential").name).toBe(astra.one("user", { email: JO }).id);
});

test("a parent that is replaced takes its children along in one apply", async () => {
  const workspace = await deployed(localUser("jo", "admin"));
  const { actions } = await workspace.plan(undefined, "-replace=astra_user.jo");
  expect(actions).toEqual({ "astra_user.jo": "delete+create", "astra_role_binding.jo": "delete+create" });
  succeeded(await workspace.applySaved());
  expect(rolesOf(workspace.astra, JO)).toEqual(["admin *"]);
});

test("a replaced parent is followed through try(), which hides that its id is new", async () => {
  const workspace = await Workspace.create();
  const { astra } = workspace;
  const { id } = await astra.addCluster("prod");
  const tried = (address: string) => ref(`try(${address}.id, null)`);
  await workspace.apply({
    "astra_managed_cluster.prod": { cluster_id: id },
    ...protectedApp(tried("astra_managed_cluster.prod"), {}, { app_id: tried("astra_app.shop") }),
    ...localUser("jo", "admin", {}, { user_id: tried("astra_user.jo") }),
  });
  const oldApp = astra.one("app").id;
  await workspace.apply(undefined, "-replace=astra_managed_cluster.prod", "-replace=astra_user.jo");
  expect(astra.one("app").id).not.toBe(oldApp);
  expect([astra.one("schedule").appID, rolesOf(astra, JO)]).toEqual([astra.one("app").id, ["admin *"]]);
});

test("a replaced cluster takes its managed cluster along, though the two have one id", async () => {
  const workspace = await Workspace.create();
  workspace.files({ "own.yaml": JSON.stringify(kubeconfig("own")) });
  await workspace.apply({
    "astra_credential.own": { name: "own", kubeconfig: { source: { file: "own.yaml" } } },
    "astra_cluster.own": { credential_id: ref("astra_credential.own.id") },
    "astra_managed_cluster.own": { cluster_id: ref("astra_cluster.own.id") },
  });
  const { id: oldId } = workspace.astra.one("cluster");
  await workspace.apply(undefined, "-replace=astra_cluster.own");
  expect(workspace.astra.one("cluster").id).not.toBe(oldId);
  expect(workspace.astra.one("cluster").managedState).toBe("managed");
});

testWithRefinements(
  "a new id is recognised through locals, for_each, a module and another resource",
  async () => {
    const workspace = await Workspace.create();
    const { astra } = workspace;
    const provider = { required_providers: { astra: { source: "localhost/astra-control/astra" } } };
    const binding = { for_each: ref("var.users"), user_id: ref("each.value"), role: "admin" };
    workspace.files({
      "roles/main.tf.json": JSON.stringify({
        terraform: provider,
        variable: { users: {} },
        resource: { astra_role_binding: { it: binding } },
      }),
    });
    const configure = (name: string) =>
      workspace.configure(
        {
          [`astra_user.${name}`]: { email: `${name}@example.com` },
          "astra_token.it": { user_id: ref("local.id"), name: "ci" },
          "astra_token.second": { user_id: ref("astra_token.it.user_id"), name: "second" },
        },
        {
          locals: { id: ref(`astra_user.${name}.id`) },
          module: { roles: { source: "./roles", users: { lead: ref("local.id") } } },
        },
      );
    await configure("jo");
    await workspace.apply();
    await configure("sam");
    expect((await workspace.plan()).actions).toEqual({
      "astra_user.jo": "delete",
      "astra_user.sam": "create",
      "astra_token.it": "delete+create",
      "astra_token.second": "delete+create",
      'module.roles.astra_role_binding.it["lead"]': "delete+create",
    });
    succeeded(await workspace.applySaved());
    expect(rolesOf(astra, "sam@example.com")).toEqual(["admin *"]);
  },
);

test("a look-up gives the same plan whether the old parent's removal is planned first or last", async () => {
  const { workspace, astra } = await deployedApp();
  await astra.addCluster("next", true);
  await workspace.configure({
    "terraform_data.wait": {},
    "data.astra_cluster.next": { name: "next", depends_on: ["terraform_data.wait"] },
    ...protectedApp(ref("data.astra_cluster.next.id")),
  });
  const plans = [];
  // A slow refresh of one of the two decides the order.
  for (const path of ["managedClusters/", "k8s/v2/apps/"]) {
    workspace.sim.inject({ path, run: () => new Promise((resolve) => setTimeout(resolve, 500)) });
    plans.push((await workspace.plan()).actions);
  }
  const expected = {
    "terraform_data.wait": "create",
    "astra_managed_cluster.prod": "delete",
    "astra_app.shop": "update",
  };
  expect(plans).toEqual([expected, expected]);
});
