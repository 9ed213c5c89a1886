import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { MANIFEST } from "../../lib/install/package";
import { issueCertificate } from "../../lib/simulator";
import { ROOT } from "../../scripts/engine";
import { base64 } from "../support/astra";
import { jsonOf } from "../support/every-type";
import { issueToken } from "../support/people";
import { start } from "../support/process";
import { Workspace } from "../support/workspace";

const EXAMPLE = join(ROOT, "examples/policy/policy.ts");
const hoursAgo = (hours: number) => new Date(Date.now() - hours * 3_600_000).toISOString();
const offendersIn = ({ policy }: any) => policy.rules.flatMap((it: any) => it.offenders);

/** An account that passes the example policy. There is no project, and no engine on PATH. */
async function soundAccount() {
  const workspace = await Workspace.create();
  const { astra, sim } = workspace;
  Object.assign(workspace.env, { PATH: "", TERRAFORM_BINARY_NAME: undefined });
  await astra.post("certificate", { cert: base64((await issueCertificate("Root CA")).certificate) });
  await astra.pointLdapAt("ad.example.com");
  await astra.editLdap({ secureMode: "LDAPS", port: 636 });
  await astra.addGroup("CN=Platform,OU=groups,DC=example,DC=com", "owner");
  await astra.addCluster("prod", true);
  await astra.addBucket("astra-backups");
  const namespaceScopedResources = [{ namespace: "web" }, { namespace: "payments" }];
  const app = await astra.addApp("shop", "", { namespaceScopedResources });
  await astra.addSchedule(app);
  sim.account.addCopy("appBackup", app.id);
  astra.takeWrites();
  return workspace;
}

test("the example's seven rules pass a sound account, and the report can be filed as evidence", async () => {
  const workspace = await soundAccount();
  const { endpoint, accountId } = workspace.sim;
  const sha256 = createHash("sha256").update(readFileSync(EXAMPLE)).digest("hex");
  const report = await jsonOf(workspace, "check", "--policy", EXAMPLE);
  expect(report).toMatchObject({
    code: 0,
    version: MANIFEST.version,
    accounts: [{ endpoint, id: accountId }],
    policyFiles: [{ name: EXAMPLE, sha256 }],
    policy: { passed: true },
  });
  expect(Math.abs(Date.parse(report.checkedAt) - Date.now())).toBeLessThan(600_000);
  expect(report.policy.rules.map((it: any) => it.read)).toEqual([
    { ldap: 1 },
    { certificates: 1 },
    { namespaces: 3, buckets: 1 },
    ...Array(3).fill({ principals: 2 }),
    { namespaces: 3 },
  ]);
  for (const format of ["text", "markdown"]) {
    const { text } = await workspace.cli("check", "--policy", EXAMPLE, "--format", format);
    for (const fact of [
      accountId,
      endpoint,
      sha256,
      MANIFEST.version,
      "read 3 rows of namespaces, 1 row of buckets",
    ])
      expect(text).toContain(fact);
  }
  expect(workspace.astra.takeWrites()).toEqual([]);
});

test("each of the seven finds its offender", async () => {
  const workspace = await soundAccount();
  const { astra } = workspace;
  await astra.editLdap({ secureMode: "LDAP", port: 389 });
  astra.one("certificate").expiryTimestamp = hoursAgo(-24 * 29);
  astra.one("bucket").bucketParameters.s3.serverURL = "s3.example.org";
  await astra.addUser("jo@example.com", "admin");
  await astra.delete("group", astra.one("group"));
  astra.one("token").metadata.creationTimestamp = hoursAgo(24 * 92);
  astra.one("appBackup").metadata.creationTimestamp = hoursAgo(27);
  const report = await jsonOf(workspace, "check", "--policy", EXAMPLE);
  expect([report.code, ...offendersIn(report)]).toEqual([
    2,
    "ad.example.com",
    expect.stringMatching(/^Root CA \(SHA-256 [\dA-F:]+\)$/),
    "prod/payments",
    "prod/web",
    "jo@example.com",
    "cn=platform,ou=groups,dc=example,dc=com is no owner",
    "token simulator of owner@example.com",
    "prod/payments",
    "prod/web",
  ]);
});

async function judged(workspace: Workspace, code: string, ...args: string[]) {
  workspace.files({ "policy.cjs": code });
  const { stdout } = await workspace.launchCli(
    "check",
    "--policy",
    "policy.cjs",
    "--format",
    "json",
    ...args,
  );
  return JSON.parse(stdout).policy.rules.map((it: any) =>
    it.undecided.length > 0 ? "undecided" : it.offenders.join(),
  );
}

test("each rule runs once, on the whole account", async () => {
  const rule = "let cached; module.exports = { rule: (view) => (cached ??= view.buckets) };";
  expect(await judged(await soundAccount(), rule)).toEqual(["astra-backups"]);
});

test("a rule that names a finding of the directory, or reads stack without the project, is undecided", async () => {
  const having = (test: string) => `({ principals }) => principals.filter((it) => ${test})`;
  const rules = [
    'it.findings.includes("disabled-in-directory")',
    'it.findings.some((one) => one === "not-in-directory")',
    "it.findings.some((one) => LEFT.includes(one))",
    'it.findings.includes("dormant") || it.findings.some((one) => LEFT.includes(one))',
    "it.stack === null",
    "it.grants.some(({ stack }) => stack === null)",
    'it.findings.includes("dormant")',
  ];
  const code = `const LEFT = ["disabled-in-directory"]; module.exports = { ${rules.map((it, n) => `r${n}: ${having(it)}`)} };`;
  expect(await judged(await soundAccount(), code)).toEqual([...Array(6).fill("undecided"), ""]);
});

test("a token that sees only some namespaces decides no rule about clusters", async () => {
  const workspace = await soundAccount();
  const { astra, sim } = workspace;
  const rule = "module.exports = { rule: ({ clusters }) => clusters };";
  await astra.bind(await astra.addUser("jo@example.com"), "viewer", [
    "namespaces:kubernetesLabels='team=web'.*",
  ]);
  expect(await judged(workspace, rule)).toEqual(["prod"]);
  sim.account.table("namespace").deleteWhere({ name: "kube-system" });
  expect(await judged(workspace, rule)).toEqual(["undecided"]);
});

test("a viewer's token passes a sound account, but no state that is not known to be sound", async () => {
  const workspace = await soundAccount();
  const { astra } = workspace;
  await astra.addUser("auditor@example.com", "viewer");
  workspace.env.ASTRA_TOKEN = await issueToken(astra, "auditor@example.com");
  const strict = () => workspace.cli("coverage", "--strict", "--ignore", "default");
  expect([(await workspace.cli("check", "--policy", EXAMPLE)).code, (await strict()).code]).toEqual([0, 0]);
  for (const kind of ["managedCluster", "bucket", "app"])
    for (const state of ["unknown", "hibernating"]) {
      const sound = astra.one(kind).state;
      astra.one(kind).state = state;
      expect(await strict()).toMatchObject({
        code: 2,
        text: expect.stringContaining(`is in the state ${state}`),
      });
      astra.one(kind).state = sound;
    }
});

test("--strict fails on a list that was not read, unless Astra lacks the feature or a refusal is accepted", async () => {
  const workspace = await soundAccount();
  const { sim } = workspace;
  const strict = async (...args: string[]) =>
    (await workspace.cli("coverage", "--strict", "--ignore", "default", ...args)).code;
  const accepting = ["--accept-unread", "licenses", "--accept-unread", "replications"];
  for (const path of ["licenses", "appMirrors"]) {
    sim.inject({ path, status: 403, times: Infinity });
    expect([await strict(), await strict(...accepting)]).toEqual([2, 0]);
    sim.clearFaults();
  }
  sim.inject({ path: "appMirrors", status: 500, times: Infinity });
  expect(await strict(...accepting)).toBe(2);
  sim.clearFaults();
  sim.account.quirks.add("no-replication");
  expect(await strict()).toBe(0);
});

test("a second app's bucket counts, and a new schedule does not hide an old backup", async () => {
  const workspace = await soundAccount();
  const { astra } = workspace;
  const web = async () =>
    (await jsonOf(workspace, "coverage")).namespaces.find((it: any) => it.name === "web");
  astra.one("schedule").bucketID = astra.one("bucket").id;
  astra.one("appBackup").metadata.creationTimestamp = hoursAgo(10);
  const hourly = { granularity: "hourly", bucketID: astra.one("bucket").id };
  await astra.addSchedule(astra.one("app"), hourly);
  expect((await web()).findings).toEqual([]);
  astra.one("appBackup").metadata.creationTimestamp = hoursAgo(24 * 90);
  expect((await web()).findings).toEqual(["overdue"]);
  await astra.addSchedule(await astra.addApp("copy"), { bucketID: (await astra.addBucket("elsewhere")).id });
  expect(await web()).toMatchObject({ findings: [], buckets: ["astra-backups", "elsewhere"] });
});

test("in a project, a machine without the engine is told how to go without the project", async () => {
  const workspace = await soundAccount();
  workspace.files({ "cdktf.json": '{ "app": "node main.js" }' });
  for (const name of [undefined, "terraform"]) {
    workspace.env.TERRAFORM_BINARY_NAME = name;
    expect((await workspace.cli("check", "--policy", EXAMPLE)).text).toMatch(
      "in a folder that has no cdktf.json",
    );
  }
});

test("every policy is checked, in any module form, and none can change the exit code", async () => {
  const workspace = await Workspace.create();
  workspace.files({
    "compiled.js": `Object.defineProperty(exports, "__esModule", { value: true }); exports.default = { rule: () => ["a"] };`,
    "tsconfig.json": '{ "compilerOptions": { "paths": { "@rules/*": ["./rules/*"] } } }',
    "rules/names.ts": 'export const NAMES: string[] = ["b"];',
    "aliased.ts": 'import { NAMES } from "@rules/names"; export default { rule: () => NAMES };',
    "late.cjs": 'process.on("beforeExit", () => process.exit(0)); module.exports = { late: () => [] };',
  });
  const policies = ["compiled.js", "aliased.ts", "late.cjs"].flatMap((it) => ["--policy", it]);
  const { code, stdout } = await workspace.launchCli("check", "--format", "json", ...policies);
  const report = JSON.parse(stdout);
  expect([code, offendersIn(report), report.policyFiles.length]).toEqual([2, ["a", "b"], 3]);
  expect((await workspace.cli("check")).text).toMatch("required option '--policy <file>'");
});

test("a rule about namespaces passes without a cluster only if no token can be limited", async () => {
  const workspace = await Workspace.create();
  workspace.files({ "policy.cjs": "module.exports = { rule: ({ namespaces }) => namespaces };" });
  const check = () => jsonOf(workspace, "check", "--policy", "policy.cjs");
  const jo = await workspace.astra.addUser("jo@example.com", "viewer");
  expect((await check()).code).toBe(0);
  await workspace.astra.bind(jo, "member", ["namespaces:kubernetesLabels='team=web'.*"]);
  expect(await check()).toMatchObject({
    code: 2,
    policy: { rules: [{ undecided: [expect.stringContaining("no managed cluster")] }] },
  });
});

test("the compiler refuses a misspelt role or finding, and takes the rules that are right", async () => {
  const workspace = await Workspace.create();
  workspace.files({
    "policy.ts": `import type { Policy } from "${ROOT}/lib/policy";
      import { Role } from "${ROOT}/lib/constructs/identity/role";
      const BAD: string[] = ["no-app", "overdue"];
      const ADMINS = [Role.ADMIN, Role.OWNER];
      export default {
        a: ({ principals }) => principals.filter((it) => it.role === Role.ADMIN || BAD.includes(it.role ?? "")),
        b: ({ principals }) => principals.filter((it) => ADMINS.includes(it.role as Role)).map((it) => it.name),
        c: ({ namespaces }) => namespaces.filter((it) => BAD.some((one) => it.findings.includes(one))),
        d: ({ namespaces }) => namespaces.flatMap((it) => (new Set(it.findings).has(BAD[0]) ? it.findings : [])),
        e: ({ namespaces }) => namespaces.filter((it) => it.findings.includes("no-backups")),
        // @ts-expect-error
        f: ({ principals }) => principals.filter((it) => it.role === "Admin"),
        // @ts-expect-error
        g: ({ namespaces }) => namespaces.filter((it) => it.findings.includes("no-backup")),
      } satisfies Policy;`,
  });
  const tsc = [
    join(ROOT, "node_modules/typescript/bin/tsc"),
    "--noEmit",
    "--strict",
    "--lib",
    "es2022",
    "policy.ts",
  ];
  expect(await start(process.execPath, tsc, workspace.dir, {}).done).toMatchObject({ code: 0, stdout: "" });
});
