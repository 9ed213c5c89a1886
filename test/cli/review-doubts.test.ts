import { ENGINEERING, ldapOnly, localUser } from "../support/blocks";
import { jsonOf } from "../support/every-type";
import { deployed } from "../support/people";
import { deployedApp, ELSEWHERE } from "../support/protection";
import { ref, Workspace, type Blocks } from "../support/workspace";
import { kubeconfig } from "../support/astra";

async function review(workspace: Workspace, blocks: Blocks | undefined, gates: string, ...args: string[]) {
  if (blocks) await workspace.configure(blocks);
  return jsonOf(workspace, "review", "--dir", ".", "--fail-on", gates, ...args);
}

async function savePlan(workspace: Workspace, blocks: Blocks) {
  workspace.files({ "plan.json": JSON.stringify((await workspace.plan(blocks)).json) });
}

const doubtsIn = ({ access }: any) => access.map(({ name, doubt }: any) => [name, doubt]);

test("enabling a user passes no escalation gate while role bindings cannot be listed", async () => {
  const user = (enabled: boolean, first_name?: string) => ({
    "astra_user.old": { email: "old@example.com", enabled, first_name },
  });
  const workspace = await deployed(user(false));
  const { astra, sim } = workspace;
  await astra.bind(astra.one("user", { email: "old@example.com" }), "owner");
  async function blindReview(blocks: Blocks) {
    await savePlan(workspace, blocks);
    sim.inject({ path: "roleBindings", status: 403, times: Infinity });
    const found = await review(workspace, undefined, "any,escalation:owner", "--plan", "plan.json");
    sim.clearFaults();
    return found;
  }

  const found = await blindReview(user(true));
  expect([found.code, found.verdict.failed]).toEqual([
    2,
    ["escalation", "restored-access", "escalation:owner"],
  ]);
  expect(doubtsIn(found)).toEqual([["old@example.com", "account-unread"]]);
  expect((await blindReview(user(false, "Renamed"))).code).toBe(0);
});

test("enabling an LDAP user is an escalation to any role once a group is bound", async () => {
  const user = (enabled?: boolean) => ({
    ...ldapOnly(),
    "astra_user.sam":
      enabled === undefined
        ? undefined
        : {
            email: "sam@example.com",
            auth_provider: "ldap",
            ldap_setting_id: ref("astra_ldap_setting.main.id"),
            enabled,
          },
  });
  const workspace = await deployed(user(false));
  expect((await review(workspace, user(true), "escalation")).code).toBe(0);

  await workspace.astra.addGroup(ENGINEERING, "owner");
  const { code, stdout } = await workspace.cli("review", "--dir", ".", "--fail-on", "escalation:owner");
  expect([code, stdout]).toEqual([
    2,
    expect.stringMatching(/sam@example.com may gain any role[^]*1 escalation/),
  ]);

  // Astra adds a deleted LDAP user again at their next login, so deleting a disabled one lets them in too.
  expect(doubtsIn(await review(workspace, user(), "escalation:owner"))).toEqual([
    ["sam@example.com", "ldap-groups"],
  ]);
});

test("an Astra type that this release does not know trips the trust gate", async () => {
  const workspace = await Workspace.create();
  const { json } = await workspace.plan({ "astra_cloud.lab": { name: "lab", cloud_type: "private" } });
  workspace.files({ "plan.json": JSON.stringify(json).replaceAll("astra_cloud", "astra_novelty") });
  expect((await review(workspace, undefined, "any", "--plan", "plan.json")).verdict.failed).toEqual([
    "trust",
  ]);
});

test("a refused plan is reported in each format, with exit code 1", async () => {
  const { workspace, blocks, backUp } = await deployedApp();
  backUp();
  await workspace.configure(blocks(ELSEWHERE));
  const run = (format: string) =>
    workspace.cli("review", "--dir", ".", "--format", format, "--fail-on", "trust");

  const json = await run("json");
  expect(JSON.parse(json.stdout)).toMatchObject({
    refusals: [{ address: "astra_app.shop", detail: expect.stringContaining("namespaces") }],
    verdict: { failed: ["trust"] },
  });
  const markdown = await run("markdown");
  expect(markdown.stdout).toMatch(/\*\*The plan was refused.*\*\*[^]*backups.*`astra_app.shop`/);
  expect([json.code, markdown.code]).toEqual([1, 1]);
  expect(markdown.stderr).toMatch(/Error: .*backups\n +with astra_app.shop/);
});

test("a grant names its clusters even if the same plan adds them", async () => {
  const workspace = await Workspace.create();
  const cluster = (name: string) => {
    workspace.files({ [`${name}.yaml`]: JSON.stringify(kubeconfig(name)) });
    return {
      [`astra_credential.${name}`]: { name, kubeconfig: { source: { file: `${name}.yaml` } } },
      [`astra_cluster.${name}`]: { credential_id: ref(`astra_credential.${name}.id`) },
      [`astra_managed_cluster.${name}`]: { cluster_id: ref(`astra_cluster.${name}.id`) },
      [`data.astra_namespace.${name}`]: {
        name: "payments",
        cluster_id: ref(`astra_managed_cluster.${name}.id`),
      },
    };
  };
  const role_constraints = ["east", "west"].map((name) =>
    ref(`data.astra_namespace.${name}.role_constraint`),
  );
  const blocks = {
    ...cluster("east"),
    ...cluster("west"),
    ...localUser("jo", "member", {}, { role_constraints }),
  };
  const [{ after }] = (await review(workspace, blocks, "escalation")).access;
  expect(after[0].scope).toEqual([
    expect.stringMatching(/^namespace .*east.*\/payments$/),
    expect.stringMatching(/^namespace .*west.*\/payments$/),
  ]);
});

test("taking away a limited role is an escalation if a wider, lower one may then apply", async () => {
  const member = { role: "member", role_constraints: ["namespaces:kubernetesLabels='team=web'.*"] };
  const limited = {
    "astra_role_binding.second": { user_id: ref("astra_user.jo.id"), ...member },
    "astra_role_binding.eng": { group_id: ref("astra_group.eng.id"), ...member },
  };
  const rest = { ...localUser("jo", "viewer"), "astra_group.eng": { auth_id: ENGINEERING } };
  const workspace = await deployed({ ...rest, ...limited });
  const escalations = async (blocks: Blocks) =>
    (await review(workspace, blocks, "escalation")).access
      .map((it: any) => `${it.kind} ${it.escalatesTo}`)
      .sort();
  expect(await escalations(rest)).toEqual(["group null", "user viewer"]);
  expect(await escalations({})).toEqual(["group null", "user null"]);
  await workspace.astra.addGroup("CN=Everyone", "viewer");
  expect(await escalations(rest)).toEqual(["group viewer", "user viewer"]);
});
