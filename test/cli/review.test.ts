import { writeAstraConfig } from "../../scripts/bench/stacks";
import { directory, ENGINEERING, localUser } from "../support/blocks";
import { succeeded } from "../support/process";
import { ref, Workspace, type Blocks } from "../support/workspace";

const grants = (list: any[]) => list.map(({ role, scope }) => `${role}:${scope}`).join();
const accessIn = ({ access }: any) =>
  access.map(
    (it: any) =>
      `${it.name} ${it.change} ${grants(it.before)} > ${grants(it.after)}${it.escalation ? " !" : ""}`,
  );
const effectsIn = ({ destructive }: any) => destructive.map(({ effect, name }: any) => `${effect} ${name}`);

async function review(workspace: Workspace, blocks: Blocks | undefined, ...args: string[]) {
  if (blocks) await workspace.configure(blocks);
  const { code, stdout, stderr } = await workspace.cli("review", "--dir", ".", "--format", "json", ...args);
  if (code === 1) throw new Error(stderr);
  return { code, ...JSON.parse(stdout) };
}

describe("on a deployed account", () => {
  let workspace: Workspace;
  let base: Blocks;
  let web: string;

  beforeAll(async () => {
    workspace = await Workspace.create();
    const { astra } = workspace;
    const cluster = await astra.addCluster("prod");
    web = `namespaces:id='${astra.one("namespace", { name: "web" }).id}'.*`;
    base = {
      ...directory(),
      ...localUser("jo", "viewer", {}, { delete_user: true }),
      ...localUser("sam", "member", {}, { role_constraints: [web] }),
      ...localUser("paused", "admin", { enabled: false }),
      "astra_managed_cluster.prod": { cluster_id: cluster.id },
    };
    await workspace.apply(base);
    await astra.addUser("outsider@example.com", "admin", { authProvider: "ldap" });
    await astra.addUser("known@example.com", undefined, { authProvider: "ldap" });
    astra.takeWrites();
  });

  afterEach(() => expect(workspace.astra.takeWrites()).toEqual([]));

  test("no changes pass both gates", async () => {
    expect(await review(workspace, base, "--fail-on", "escalation,destructive")).toMatchObject({
      code: 0,
      access: [],
      destructive: [],
      other: [],
    });
  });

  test("gains, wider scope, a re-enabled user and a repointed group are escalations; no secret is needed", async () => {
    const found = await review(
      workspace,
      {
        ...base,
        ...localUser("new", "owner", { password: { env: "NOT_SET_IN_A_PULL_REQUEST" } }),
        ...localUser("sam", "member"),
        ...localUser("paused", "admin"),
        "astra_role_binding.known": {
          user_id: workspace.astra.one("user", { email: "known@example.com" }).id,
          role: "viewer",
          role_constraints: [web],
        },
        "astra_group.eng": { ...base["astra_group.eng"], auth_id: "CN=Everyone" },
      },
      "--fail-on=escalation",
    );
    expect([found.code, effectsIn(found)]).toEqual([2, []]);
    expect(accessIn(found)).toEqual([
      "new@example.com gains  > owner:everything !",
      "paused@example.com gains  > admin:everything !",
      "CN=Everyone gains  > member:everything !",
      "sam@example.com changes member:namespace prod/web > member:everything !",
      "known@example.com gains  > viewer:namespace prod/web !",
      `${ENGINEERING} loses member:everything > `,
    ]);
  });

  test("narrowing is no escalation; a last binding with delete_user and a cluster are destructive", async () => {
    const blocks = {
      ...base,
      ...localUser("sam", "viewer", {}, { role_constraints: [web] }),
      "astra_role_binding.jo": undefined,
      "astra_managed_cluster.prod": undefined,
    };
    const found = await review(workspace, blocks, "--fail-on=escalation");
    expect(found.code).toBe(0);
    expect(accessIn(found)).toEqual([
      "sam@example.com changes member:namespace prod/web > viewer:",
      "jo@example.com loses viewer:everything > ",
    ]);
    expect(effectsIn(found)).toEqual(["user-deleted-with-binding jo@example.com", "cluster-unmanaged prod"]);
    expect((await review(workspace, undefined, "--fail-on=destructive")).code).toBe(2);
  });

  test("without delete_user, a user only loses access; a renamed LDAP setting disables nothing", async () => {
    const blocks = JSON.parse(
      JSON.stringify({ ...base, "astra_role_binding.sam": undefined }).replaceAll(
        "setting.main",
        "setting.renamed",
      ),
    );
    const found = await review(workspace, blocks, "--fail-on=destructive");
    expect([found.code, accessIn(found)]).toEqual([
      0,
      ["sam@example.com loses member:namespace prod/web > "],
    ]);
  });

  test("a review names only the namespace that is gained, and only the roles that a reset creates again", async () => {
    const { astra } = workspace;
    const payments = `namespaces:id='${astra.one("namespace", { name: "payments" }).id}'.*`;
    const second = await astra.bind(astra.one("user", { email: "auditor@example.com" }), "admin");
    await workspace.configure({
      ...base,
      ...directory({ connection_host: "ad2.example.com", allow_reset: true }),
      ...localUser("sam", "member", {}, { role_constraints: [web, payments] }),
    });
    const { text } = await workspace.cli("review", "--dir", ".");
    await astra.delete("roleBinding", second);
    astra.takeWrites();
    expect(text).toMatch("user sam@example.com gains prod/payments, as a member (escalation)");
    expect(text).toMatch(
      "user auditor@example.com (viewer, admin): created again by this plan, but without admin",
    );
    expect(text).not.toMatch(/ (\S+) becomes \1 /);
  });

  test("a reset lists all it deletes, and only those not created again lose access, from a plan file too", async () => {
    const { json } = await workspace.plan({
      ...base,
      ...directory({ connection_host: "ad2.example.com", allow_reset: true }),
    });
    workspace.files({ "plan.json": Buffer.from(`\uFEFF${JSON.stringify(json)}`, "utf16le") });
    const found = await review(workspace, undefined, "--plan", "plan.json");
    expect(accessIn(found)).toEqual(["outsider@example.com loses admin:everything > "]);
    expect([effectsIn(found), found.credentials]).toEqual([["ldap-reset ad.example.com"], []]);
    expect(found.destructive[0].deletes.map(({ name, recreated }: any) => `${name} ${recreated}`)).toEqual([
      "outsider@example.com false",
      "known@example.com false",
      "auditor@example.com true",
      `${ENGINEERING} true`,
    ]);

    workspace.env.ASTRA_TOKEN = "";
    const offline = await review(workspace, undefined, "--plan", "plan.json", "--fail-on=destructive");
    expect(offline).toMatchObject({
      code: 2,
      access: [],
      notes: [
        expect.stringContaining("could not be read (Missing API token)"),
        expect.stringContaining("none of the provider's warnings"),
      ],
    });
  });
});

test("principals are named across modules and loops, and stay text in Markdown", async () => {
  const workspace = await Workspace.create();
  const dn = "CN=a|b `c` \\<img src=x\\> @team";
  const { id: held } = await workspace.astra.addGroup("cn=z\n# heading");
  workspace.files({
    "access/main.tf": `terraform {\n required_providers {\n astra = { source = "localhost/astra-control/astra" }\n }\n}
      variable "group" {}
      resource "astra_role_binding" "it" {\n group_id = var.group\n role = "admin"\n}`,
  });
  await workspace.configure(
    {
      "astra_group.odd": { auth_id: dn },
      "astra_role_binding.held": { group_id: held, role: "admin" },
      "astra_user.team": { for_each: { a: 1, b: 2 }, email: `${ref("each.key")}@example.com` },
      "astra_role_binding.team": {
        for_each: ref("astra_user.team"),
        user_id: ref("each.value.id"),
        role: "viewer",
      },
    },
    { module: { access: { source: "./access", group: ref("astra_group.odd.id") } } },
  );
  const { stdout } = succeeded(await workspace.cli("review", "--dir", ".", "--format", "markdown"));
  expect(stdout).toContain(
    [
      "### Access\n",
      "- group ``CN=a|b `c` \\<img src=x\\> @team`` gains `admin` on everything (escalation)",
      "- group `cn=z\\n# heading` gains `admin` on everything (escalation)",
      "- user `a@example.com` gains `viewer` on everything (escalation)",
      "- user `b@example.com` gains `viewer` on everything (escalation)",
    ].join("\n"),
  );
  expect(stdout.replace(/^<\/?details>.*/gm, "").replace(/(`+).*?[^`]\1(?!`)/g, "")).not.toMatch(/[|<@`]/);
});

test("a plan of 2,000 changes fits a comment, with the risky ones kept", async () => {
  const workspace = await Workspace.create();
  const { id } = await workspace.astra.addCluster("prod");
  await workspace.apply({ "astra_managed_cluster.prod": { cluster_id: id } });
  writeAstraConfig(workspace.dir, 2000);
  workspace.files({
    "more.tf":
      'resource "astra_user" "z" {\n email = "zz@example.com"\n}\nresource "astra_role_binding" "z" {\n user_id = astra_user.z.id\n role = "owner"\n}',
  });
  const { stdout } = succeeded(await workspace.cli("review", "--dir", ".", "--format", "markdown"));
  expect(stdout.length).toBeLessThanOrEqual(65_000);
  expect(stdout).toMatch(
    /1001 access changes[^]*`zz@example.com` gains `owner`[^]*cluster `prod` .* stops being managed[^]*and \d+ more, left out/,
  );
});
