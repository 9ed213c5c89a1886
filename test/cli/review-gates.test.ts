import { X509Certificate } from "node:crypto";
import { readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { issueCertificate } from "../../lib/simulator";
import { enterStack, linkPackages, runApp } from "../support/app";
import { Astra, kubeconfig } from "../support/astra";
import { ENGINEERING, ldapOnly, localUser } from "../support/blocks";
import { deployEveryType, jsonOf } from "../support/every-type";
import { PASSWORD } from "../support/people";
import { ref, testWithRemovedBlocks, Workspace, type Blocks } from "../support/workspace";

async function review(workspace: Workspace, blocks: Blocks, gates = "any", extra = {}) {
  await workspace.configure(blocks, extra);
  return jsonOf(workspace, "review", "--dir", ".", "--fail-on", gates);
}

const fieldsIn = (changes: any[]) =>
  changes.flatMap(({ name, fields }) =>
    fields.map(({ field, was, is }: any) => `${name} ${field}: ${was} > ${is}`),
  );
const gainers = ({ access }: any) => access.filter((it: any) => it.escalation).map((it: any) => it.name);

describe("on an account with every type", () => {
  let workspace: Workspace;
  let edited: (edits: Blocks) => Blocks;

  beforeAll(async () => {
    ({ workspace, edited } = await deployEveryType());
  });

  afterEach(() => expect(workspace.astra.takeWrites()).toEqual([]));

  test("an owner's new token and password are credentials, and name the user", async () => {
    const blocks = edited({
      "astra_token.boss": { user_id: ref("astra_user.boss.id"), name: "back-door" },
      "astra_user.boss": { password: { env: "OTHER_PASSWORD", version: 2 } },
    });
    const found = await review(workspace, blocks, "any,credentials:owner");
    expect([found.code, found.verdict.failed]).toEqual([2, ["credentials", "credentials:owner"]]);
    expect(found.credentials).toMatchObject([
      { kind: "token", user: "boss@example.com", role: "owner" },
      { kind: "user", name: "boss@example.com", role: "owner" },
    ]);
    const { code, stdout } = await workspace.cli(
      "review",
      "--dir",
      ".",
      "--format",
      "markdown",
      "--fail-on",
      "escalation,destructive",
    );
    expect(code).toBe(0);
    expect(stdout).toMatch(
      /\*\*The plan passes the gates: escalation, destructive\.\*\*[^]*token `back-door` of `boss@example.com`/,
    );
    expect(stdout).not.toContain(workspace.env.OTHER_PASSWORD);
  });

  test("a replaced token is a new one", async () => {
    const { json } = await workspace.plan(edited({}), "-replace=astra_token.jo");
    workspace.files({ "plan.json": JSON.stringify(json) });
    const found = await jsonOf(workspace, "review", "--plan", "plan.json");
    expect(found.credentials).toMatchObject([{ action: "replace", user: "jo@example.com" }]);
    expect(JSON.stringify(found)).not.toContain(workspace.state()["astra_token.jo"].token);
  });

  test("whom Astra believes and where it sends data is trust, with old and new values", async () => {
    const pem = (await issueCertificate("Second CA")).certificate;
    workspace.files({ "prod.yaml": JSON.stringify(kubeconfig("elsewhere")) });
    const blocks = edited({
      "astra_ldap_setting.main": {
        user_base_dn: "DC=com",
        group_search_filter: undefined,
        secure_mode: "LDAP",
        allow_reset: true,
      },
      "astra_certificate.ca": { pem },
      "astra_certificate.more": { pem },
      "astra_bucket.backups": { server_url: "s3.example.org" },
      "astra_role_binding.jo": { delete_user: true },
    });
    const found = await review(workspace, blocks);
    const { text } = await workspace.plan();
    workspace.files({ "prod.yaml": JSON.stringify(kubeconfig("prod")) });
    const summary = `CN=Second CA, expires \\S+ SHA-256 ${new X509Certificate(pem).fingerprint256}`;
    expect([found.code, found.verdict.failed]).toEqual([2, ["trust"]]);
    expect(fieldsIn(found.trust)).toEqual(
      expect.arrayContaining([
        "backups server_url: s3.example.com > s3.example.org",
        expect.stringMatching(`pem: CN=First CA, .* > ${summary}`),
        expect.stringMatching(`pem: null > ${summary}`),
        "prod kubeconfig_server: https://prod.example.com > https://elsewhere.example.com",
        "ad.example.com user_base_dn: OU=users,DC=example,DC=com > DC=com",
        "ad.example.com group_search_filter: (cn=astra*) > null",
        "ad.example.com secure_mode: LDAPS > LDAP",
        "ad.example.com allow_reset: false > true",
        "jo@example.com delete_user: false > true",
      ]),
    );
    expect(text).toMatch(new RegExp(`summary = "CN=First CA[^"]*" -> "${summary}"`));
  });

  test("a new viewer, a viewer's token and harmless edits pass the thresholds", async () => {
    const blocks = edited({
      ...localUser("new", "viewer", PASSWORD),
      "astra_token.second": { user_id: ref("astra_user.jo.id"), name: "second" },
      "astra_token.jo": { name: "renamed" },
      "astra_user.boss": { first_name: ref('sensitive("hidden")'), last_name: "Shown", password: undefined },
      "astra_certificate.ca": { trusted: false },
      "astra_cloud.second": { name: "second", cloud_type: "private" },
    });
    const found = await review(
      workspace,
      blocks,
      "escalation:member,credentials:member,trust,escalation:viewer",
    );
    expect(found.verdict.failed).toEqual(["escalation:viewer"]);
    expect(fieldsIn(found.other)).toEqual(
      expect.arrayContaining([
        "boss@example.com first_name: null > (sensitive)",
        "boss@example.com last_name: null > Shown",
      ]),
    );
  });

  test("a user who is not known is not named, and passes no threshold", async () => {
    const user_id = ref("coalesce(terraform_data.other.output, astra_user.n.id)");
    const blocks = edited({
      "terraform_data.other": { input: "anyone" },
      "astra_user.n": { email: "n@example.com" },
      "astra_role_binding.n": { user_id, role: "admin" },
      "astra_token.n": { user_id, name: "n" },
    });
    const found = await review(workspace, blocks, "credentials:owner");
    expect([found.code, gainers(found), found.credentials[0].user]).toEqual([
      2,
      ["(known after apply)"],
      "(known after apply)",
    ]);
  });

  testWithRemovedBlocks("a removed block says who keeps access", async () => {
    const gone = ["astra_user.boss", "astra_role_binding.boss", "astra_token.jo"];
    const removed = gone.map((from) => ({ from, lifecycle: { destroy: false } }));
    const found = await review(
      workspace,
      edited(Object.fromEntries(gone.map((it) => [it, undefined]))),
      "any",
      { removed },
    );
    expect(found).toMatchObject({
      code: 0,
      retained: [
        { name: "boss@example.com", role: "owner", reason: "forgotten" },
        { name: "jo@example.com", role: "viewer", reason: "forgotten" },
      ],
    });
  });
});

test("a new LDAP setting is compared with the live one", async () => {
  const workspace = await Workspace.create();
  const { astra } = workspace;
  await astra.pointLdapAt("ad.example.com");
  await astra.addGroup(ENGINEERING, "admin");
  const same = { credential_id: astra.one("credential").id };
  const setting = (more = {}) => ({ ...ldapOnly({ ...same, ...more }), "astra_credential.bind": undefined });
  expect((await review(workspace, setting())).code).toBe(0);
  expect((await review(workspace, setting({ enabled: false }))).destructive).toMatchObject([
    { effect: "ldap-disabled" },
  ]);
  await astra.editLdap({ isEnabled: "false" });
  const found = await review(workspace, setting(), "escalation");
  expect([found.code, gainers(found)]).toEqual([2, [ENGINEERING.toLowerCase()]]);
});

test("with several accounts, each line says which", async () => {
  const workspace = await Workspace.create();
  const second = await Astra.start();
  workspace.env.SECOND = second.sim.token;
  workspace.provider = [
    {},
    { alias: "b", endpoint: second.sim.endpoint, account_id: second.sim.accountId, token_env: "SECOND" },
  ];
  const there = { provider: "astra.b" };
  const found = await review(workspace, {
    ...localUser("a", "admin"),
    ...localUser("b", "viewer", there, there),
  });
  expect(found.access.map((it: any) => it.account)).toEqual(
    [workspace, second].map(({ sim }) => new URL(sim.endpoint).host),
  );
});

test("a new reference between stacks is followed, and a dropped stack says who keeps access", async () => {
  const workspace = await Workspace.create();
  linkPackages(workspace.dir);
  const app = (code: string) =>
    workspace.files({
      "cdktf.json": JSON.stringify({ app: "node main.js" }),
      "main.js": `const { App, TerraformStack } = require("cdktf");
        const { AstraProvider, RoleBinding, User } = require("cdktf-astra-control");
        const app = new App();
        const stack = (id) => { const it = new TerraformStack(app, id); new AstraProvider(it, "astra"); return it; };
        ${code}
        app.synth();`,
    });
  const people =
    'const people = stack("people"); const jo = new User(people, "jo", { email: "jo@example.com" });';
  const grant = (user: string, role: string) =>
    `new RoleBinding(access, "${role}", { user: ${user}, role: "${role}" });`;

  app(`const access = stack("access"); ${people} ${grant("jo", "admin")}`);
  expect(gainers(await jsonOf(workspace, "review", "access"))).toEqual(["jo@example.com"]);

  await runApp(app(`${people} jo.grant("member");`));
  await enterStack(workspace, "people");
  await workspace.apply();
  const sam = 'new User(people, "sam", { email: "sam@example.com" })';
  app(
    `${people} jo.grant("member"); const access = stack("access"); ${grant("jo", "owner")} ${grant(sam, "admin")}`,
  );
  const found = await jsonOf(workspace, "review");
  expect([gainers(found), found.other.map((it: any) => it.name)]).toEqual([
    ["jo@example.com", "sam@example.com"],
    ["sam@example.com"],
  ]);
  expect(readdirSync(join(workspace.dir, "cdktf.out/stacks")).sort()).toEqual(["access", "people"]);

  app('stack("access");');
  const kept = [{ name: "jo@example.com", role: "member", reason: "no-stack" }];
  const { metadata } = workspace.astra.roleOf("jo@example.com");
  // First by its local state alone, as for an imported binding; then by its label alone, as with a remote backend.
  const labels = metadata.labels.splice(0);
  expect((await jsonOf(workspace, "review")).retained).toMatchObject(kept);
  metadata.labels.push(...labels);
  rmSync(join(workspace.dir, "terraform.people.tfstate"));
  expect((await jsonOf(workspace, "review")).retained).toMatchObject(kept);
});
