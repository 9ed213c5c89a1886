import { ManagedCluster, Namespace, Role, RoleBinding, Secret, User } from "../../lib";
import { synth, useStack } from "../support/app";
import { localUser } from "../support/blocks";
import { succeeded } from "../support/process";
import { expectOneError, ref, Workspace } from "../support/workspace";

async function withClusters(...names: string[]) {
  const workspace = await Workspace.create();
  const clusters = [];
  for (const name of names) clusters.push(await workspace.astra.addCluster(name, true));
  const limit = (name: string) => `namespaces:id='${workspace.astra.all("namespace", { name })[0].id}'.*`;
  return { workspace, clusters, limit };
}

const BINDING = "astra_role_binding.jo";

test("a plan shows whose role changes and what it reaches, and the names alone are no change", async () => {
  const { workspace, limit } = await withClusters("production");
  const jo = (namespace: string, email = "jo@example.com") =>
    localUser("jo", "member", { email }, { role_constraints: [limit(namespace)] });
  await workspace.apply(jo("web"));
  expect(workspace.state()[BINDING]).toMatchObject({ name: "jo@example.com", scope: ["production/web"] });

  const { text } = await workspace.plan(jo("payments"));
  expect(text).toMatch(
    /name = "jo@example.com".*scope = \[ [~-] "production\/web"( ->|, \+) "production\/payments"/,
  );
  succeeded(await workspace.applySaved());

  expect((await workspace.plan(jo("payments", "joanna@example.com"))).actions).toEqual({
    "astra_user.jo": "update",
    [BINDING]: "update",
  });
  workspace.astra.takeWrites();
  succeeded(await workspace.applySaved());
  expect([workspace.state()[BINDING].name, workspace.astra.takeWrites().length]).toEqual([
    "joanna@example.com",
    1,
  ]);
  await workspace.expectNoChanges();
  expect(succeeded(await workspace.cli("drift", "--dir", ".")).stdout).toMatch("No drift.");

  workspace.sim.inject({ path: "namespaces", status: 403, times: Infinity });
  await workspace.expectNoChanges();
  await workspace.apply(jo("web", "joanna@example.com"));
  expect(workspace.astra.roleOf("joanna@example.com").roleConstraints).toEqual([limit("web")]);
});

test("a new binding is named in its plan, unless the same apply changes the email", async () => {
  const workspace = await Workspace.create();
  const user = (email: string) => ({ "astra_user.jo": { email } });
  const binding = { [BINDING]: { user_id: ref("astra_user.jo.id"), role: "viewer" } };
  await workspace.apply(user("jo@example.com"));
  const { changes } = await workspace.plan({ ...user("jo@example.com"), ...binding });
  expect(changes[BINDING].after).toMatchObject({ name: "jo@example.com", scope: ["everything"] });
  await workspace.apply({ ...user("joanna@example.com"), ...binding });
  expect(workspace.state()[BINDING].name).toBe("joanna@example.com");
});

test("a misspelt or ambiguous namespace names the clusters, the nearest name and the construct's spelling", async () => {
  const { workspace, clusters } = await withClusters("production", "staging");
  async function granting(namespace: string | Namespace) {
    await useStack(workspace, (stack) =>
      new User(stack, "jo", { email: "jo@example.com" }).grant(Role.VIEWER, { namespaces: [namespace] }),
    );
    return workspace.tryPlan();
  }
  const misspelt = await granting(Namespace.byName("paymnts", { cluster: { id: clusters[0].id } }));
  expectOneError(
    misspelt,
    'name "paymnts" and cluster "production". Did you mean "payments"?',
    "staging/payments",
  );
  expectOneError(
    await granting("web"),
    "cluster.namespace(NAME)",
    "production/web",
    "In TypeScript, cluster_id is the prop cluster.",
  );
});

test("a stack looks up each namespace once", () => {
  const { json } = synth((stack) => {
    const clusters = ["a", "b"].map(
      (id) => new ManagedCluster(stack, id, { kubeconfig: Secret.fromFile(`${id}.yaml`) }),
    );
    const namespaces = () => ["web", ...clusters.map((it) => it.namespace("web"))];
    for (const id of ["jo", "sam"])
      new User(stack, id, { email: `${id}@example.com` }).grant(Role.VIEWER, { namespaces: namespaces() });
    new RoleBinding(stack, "none", {
      user: { id: "8b0c5f0e-3c55-4d0a-9d53-0f4f2f6a7c11" },
      role: Role.VIEWER,
      count: 0,
      namespaces: ["web"],
    });
  });
  expect(Object.keys(json.data.astra_namespace)).toHaveLength(4);
  const [jo, , sam] = Object.values<any>(json.resource.astra_role_binding);
  expect(new Set(jo.role_constraints).size).toBe(3);
  expect(sam.role_constraints).toEqual(jo.role_constraints);
});
