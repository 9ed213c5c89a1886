// A review tells the approver all that the plan's own log does.
import { existsSync, statSync } from "node:fs";
import { join } from "node:path";
import { issueCertificate } from "../../lib/simulator";
import { linkPackages } from "../support/app";
import { base64, kubeconfig } from "../support/astra";
import { directory, ldapOnly, localUser } from "../support/blocks";
import { jsonOf } from "../support/every-type";
import { deployed, issueToken, JO, PASSWORD, rolesOf } from "../support/people";
import { start, succeeded } from "../support/process";
import { bucket, deployedApp, S3 } from "../support/protection";
import { ref, Workspace, type Blocks } from "../support/workspace";

const HERE = ["review", "--dir", "."];
const NO_LABELS = { quirks: ["drops-labels" as const] };

test("each warning of a plan is in its review, as a warning or in the section that says the same", async () => {
  const pem = (await issueCertificate("Root CA")).certificate;
  const people = { ...directory({ allow_reset: true }), ...localUser("jo", "viewer") };
  const { workspace, astra, blocks, backUp } = await deployedApp({ delete_backups: true }, people);
  backUp();
  await issueToken(astra, JO);
  await astra.post("certificate", { cert: base64(pem) });
  workspace.sim.account.addAtLogin("out@example.com").isEnabled = "false";
  workspace.env.KUBE = JSON.stringify(kubeconfig("prod"));
  await workspace.configure(
    {
      "astra_managed_cluster.prod": blocks()["astra_managed_cluster.prod"],
      ...directory({ allow_reset: true, connection_host: "ad2.example.com" }),
      "astra_certificate.ca": { pem },
      "astra_credential.prod": { name: "prod", kubeconfig: { source: { env: "KUBE" } } },
    },
    { import: [{ to: "astra_credential.prod", id: "prod" }] },
  );
  const events = succeeded(await workspace.run("plan", "-json"))
    .stdout.trim()
    .split("\n")
    .map((it) => JSON.parse(it));
  const planned = events.flatMap(({ diagnostic }) => diagnostic?.summary ?? []);
  const { text } = succeeded(await workspace.cli(...HERE));
  const saidAs: Record<string, RegExp> = {
    "LDAP will be reset": /ad.example.com .* is reset, which deletes every LDAP user/,
    "The LDAP reset may let disabled users log in again": /out@example.com .* may let them log in again/,
    [`The API tokens of the user ${JO} go with it`]: /jo@example.com .* is deleted, which deletes 1 token/,
    "The schedules and hooks of the app shop go with it": /schedule shop\/daily .* is deleted/,
    "The backups of the app shop will be erased": /app shop .* is deleted, which deletes .*2 backups/,
  };
  const own = [
    "Astra already has the certificate Root CA",
    "The kubeconfig of the credential prod is not sent",
  ];
  expect(planned.sort()).toEqual([...Object.keys(saidAs), ...own].sort());
  for (const summary of planned) expect(text).toMatch(saidAs[summary] ?? summary);
  expect(text).toMatch("The plan has 2 warnings.");
  expect(text).not.toMatch(/replace (user|group|role binding)|from the Astra provider/);
  expect((await jsonOf(workspace, ...HERE)).warnings).toMatchObject([
    { summary: own[0], address: "astra_certificate.ca" },
    { summary: own[1], detail: expect.stringContaining("set version = 1") },
  ]);
});

test("it names each secret that this machine lacks, and says that the preflight was skipped", async () => {
  const workspace = await Workspace.create();
  await workspace.configure({
    ...localUser("jo", "viewer", { password: { env: "NEW_PASSWORD" } }),
    ...localUser("sam", "viewer", PASSWORD),
    "astra_credential.s3": {
      name: "s3",
      s3: { access_key: { env: "KEY_ID" }, secret_key: { file: "key.txt" } },
    },
    ...ldapOnly({
      connection_host: "127.0.0.1",
      preflight: { bind_dn: "svc@example.com", password: { env: "BIND" } },
    }),
  });
  const { secrets, warnings } = await jsonOf(workspace, ...HERE);
  expect(secrets.map(({ env, file }: any) => env ?? file).sort()).toEqual([
    "BIND",
    "KEY_ID",
    "NEW_PASSWORD",
    "key.txt",
  ]);
  expect(warnings).toMatchObject([{ summary: "The LDAP preflight was skipped" }]);
  expect((await workspace.cli(...HERE)).text).toMatch("the variable NEW_PASSWORD (astra_user.jo)");
});

test("--out saves a real plan for its owner after exit code 0 or 2, and none after a refusal", async () => {
  const workspace = await Workspace.create();
  const file = join(workspace.dir, "saved.tfplan");
  const save = (...more: string[]) => workspace.cli(...HERE, "--out", "saved.tfplan", ...more);
  await workspace.configure(localUser("jo", "admin", PASSWORD));
  expect([(await save("--fail-on", "any")).code, statSync(file).mode & 0o777]).toEqual([2, 0o600]);
  succeeded(await workspace.applySaved());
  expect(rolesOf(workspace.astra, JO)).toEqual(["admin *"]);
  expect([(await save()).code, existsSync(file)]).toEqual([0, true]);

  await workspace.configure(localUser("jo", "admin", { password: { env: "NOT_SET" } }));
  expect([await save(), existsSync(file)]).toMatchObject([
    { code: 1, text: expect.stringMatching("NOT_SET") },
    false,
  ]);
  expect((await workspace.cli(...HERE, "--out", "none/plan")).text).toMatch('--out cannot write "none/plan"');
});

test("another email for a user trips credentials, in one line that says what is kept", async () => {
  const workspace = await deployed(localUser("jo", "member"));
  await workspace.configure(localUser("jo", "member", { email: "joiner@example.com" }));
  const { code, text } = await workspace.cli(...HERE, "--fail-on", "credentials");
  expect([code, text]).toEqual([2, expect.not.stringMatching("loses")]);
  expect(text).toMatch(
    `joiner@example.com takes the place of ${JO}, keeps any password and API tokens, and has member`,
  );
});

test("a cluster that goes names who is limited to its namespaces, and the look-ups that will fail", async () => {
  const workspace = await Workspace.create();
  workspace.env.KUBE = JSON.stringify(kubeconfig("prod"));
  const cluster = {
    "astra_credential.prod": { name: "prod", kubeconfig: { source: { env: "KUBE" } } },
    "astra_cluster.prod": { credential_id: ref("astra_credential.prod.id") },
    "astra_managed_cluster.prod": { cluster_id: ref("astra_cluster.prod.id") },
  };
  await workspace.apply(cluster);
  const { id } = workspace.astra.one("cluster");
  const limited: Blocks = {
    "data.astra_namespace.web": { cluster_id: id, name: "web" },
    ...localUser(
      "jo",
      "member",
      {},
      { role_constraints: [`namespaces:id='${ref("data.astra_namespace.web.id")}'.*`] },
    ),
  };
  await workspace.apply({ ...cluster, ...limited });
  expect((await jsonOf(workspace, ...HERE)).risks).toEqual([]);
  await workspace.configure(limited);
  expect(await jsonOf(workspace, ...HERE)).toMatchObject({
    access: [
      { name: JO, escalation: false, before: [{ scope: ["namespace prod/web"] }], after: [{ scope: [] }] },
    ],
    risks: [{ kind: "namespace", name: "prod/web", risk: expect.stringMatching("every later plan fails") }],
  });
  await workspace.apply();
  expect((await workspace.tryPlan()).code).toBe(1);
});

test("without labels, a setting whose host was changed by hand is said to stay on", async () => {
  const workspace = await Workspace.create(NO_LABELS);
  await workspace.apply(ldapOnly());
  await workspace.astra.pointLdapAt("other.example.com");
  await workspace.configure({ ...ldapOnly(), "astra_ldap_setting.main": undefined });
  expect(await jsonOf(workspace, ...HERE)).toMatchObject({
    destructive: [],
    after: { ldap: [{ enabled: true }] },
  });
  await workspace.apply();
  expect(workspace.astra.ldap.currentConfig.isEnabled).toBe("true");
});

test("without labels, a bucket that holds another app's backups stays in blocked and in after alike", async () => {
  const workspace = await Workspace.create(NO_LABELS);
  const { astra, sim } = workspace;
  await workspace.apply({ "astra_credential.s3": S3, "astra_bucket.it": bucket("backups") });
  await astra.addCluster("prod", true);
  sim.account.addCopy("appBackup", (await astra.addApp("theirs")).id, { bucketID: astra.one("bucket").id });
  await workspace.configure({ "astra_credential.s3": S3 });
  expect((await workspace.cli(...HERE)).text).toMatch(/stays in Astra.*the backups of the app theirs/);
  expect(await jsonOf(workspace, ...HERE)).toMatchObject({
    blocked: [{ outcome: "parked" }],
    after: { buckets: [{ name: "backups" }] },
  });
});

test("a value that another workspace's state marks as sensitive is hidden", async () => {
  const workspace = await deployed({
    "variable.email": { default: "secret@example.com", sensitive: true },
    "astra_user.hidden": { email: ref("var.email") },
  });
  succeeded(await start(workspace.engine, ["workspace", "new", "other"], workspace.dir, workspace.env).done);
  await workspace.configure(localUser("jo", "viewer"));
  const { stdout } = succeeded(await workspace.cli(...HERE, "--format", "json"));
  expect([stdout.includes("secret@example.com"), stdout.includes("(sensitive)")]).toEqual([false, true]);
});

test("a sensitive value stays hidden in a warning and in the name of a secret", async () => {
  const workspace = await Workspace.create();
  await workspace.astra.addCredential("hush-name", { accessKey: "a", accessSecret: "b" }, "s3");
  await workspace.configure({
    "variable.name": { default: "hush-name", sensitive: true },
    "variable.path": { default: "/hush/path", sensitive: true },
    "astra_credential.s3": { ...S3, name: ref("var.name") },
    "astra_user.jo": { email: JO, password: { file: ref("var.path") } },
  });
  const { text } = succeeded(await workspace.cli(...HERE));
  expect(text).toMatch(/Astra already has the credential \(sensitive\).*the file \(sensitive\)/);
  expect(text).not.toMatch("hush");
});

test("a review fails if another synth overwrites its own, but not if the app edits what it wrote", async () => {
  const workspace = await Workspace.create();
  linkPackages(workspace.dir);
  const app = `const { App, TerraformStack } = require("cdktf");
    const { AstraProvider, User } = require("cdktf-astra-control");
    const app = new App();
    const stack = new TerraformStack(app, "main");
    new AstraProvider(stack, "astra");
    new User(stack, "jo", { email: "${JO}" }).grant(process.env.ROLE ?? "owner");
    app.synth();`;
  workspace.files({
    "main.js": app,
    "cdktf.json": JSON.stringify({ app: "node main.js && sleep 1 && ROLE=viewer node main.js" }),
  });
  expect(await workspace.cli("review", "--fail-on", "escalation:admin")).toMatchObject({
    code: 1,
    text: expect.stringMatching("Another synth overwrote the stack main"),
  });

  const edited = "node main.js && sleep 1 && echo >> cdktf.out/stacks/main/cdk.tf.json";
  workspace.files({ "cdktf.json": JSON.stringify({ app: edited }) });
  expect((await workspace.cli("review", "--fail-on", "escalation:admin")).code).toBe(2);
});
