import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { judge } from "../../lib/cli/policy/judge";
import { localUser } from "../support/blocks";
import { scratchFolder, writeFiles } from "../support/process";
import { ref, testWithEngine, Workspace } from "../support/workspace";

const POLICY = join(scratchFolder(), "policy.ts");
writeFileSync(
  POLICY,
  `export default {
    admins: ({ principals }) => principals.filter((it) => it.role === "admin"),
    locals: ({ principals }) => principals.filter((it) => it.source === "local" && !/^(owner|jo)@/.test(it.name)),
    backups: ({ namespaces }) => namespaces.filter((it) => it.name !== "default" && it.backups < 7).map((it) => it.name),
  };`,
);

async function judged(workspace: Workspace, command: string, policy = POLICY, ...args: string[]) {
  const { code, stdout } = await workspace.cli(
    command,
    "--dir",
    ".",
    "--policy",
    policy,
    "--format",
    "json",
    ...args,
  );
  const report = JSON.parse(stdout);
  const of = (field: string) => report.policy.rules.flatMap((it: any) => it[field]);
  return { code, offenders: of("offenders"), existing: of("existing"), undecided: of("undecided"), report };
}

async function protectedAccount() {
  const workspace = await Workspace.create();
  const { id } = await workspace.astra.addCluster("production", true);
  const blocks = (backup_retention?: number, role = "member") => ({
    ...localUser("jo", role),
    "astra_app.shop": { name: "shop", cluster_id: id, namespaces: [{ name: "web" }] },
    "astra_schedule.daily": {
      app_id: ref("astra_app.shop.id"),
      granularity: "daily",
      hour: 2,
      snapshot_retention: 1,
      backup_retention,
    },
  });
  return { workspace, blocks };
}

testWithEngine("review fails for the offenders that a plan adds, and drift for all", async () => {
  const { workspace, blocks } = await protectedAccount();
  await workspace.astra.addUser("stray@example.com", "viewer");
  const existing = ["stray@example.com", "payments"];
  await workspace.configure(blocks(7));
  expect(await judged(workspace, "review")).toMatchObject({
    code: 0,
    offenders: [],
    existing,
    undecided: [],
  });
  await workspace.apply();
  expect(await judged(workspace, "drift")).toMatchObject({
    code: 2,
    offenders: existing,
    report: { drift: false },
  });

  // The retention is left to its default, which no synthesized file shows.
  await workspace.configure(blocks(undefined, "admin"));
  expect(await judged(workspace, "review")).toMatchObject({
    code: 2,
    offenders: ["jo@example.com", "web"],
    existing,
  });
  const comment = await workspace.cli("review", "--dir", ".", "--policy", POLICY, "--format", "markdown");
  expect(comment.stdout).toContain("**The plan fails 2 rules of the policy.**");
  expect(comment.stdout).toContain("  - `web`\n  - `payments` (already so before this plan)");
});

testWithEngine("a rule that reads what is not known fails, and the others are judged", async () => {
  const { workspace, blocks } = await protectedAccount();
  await workspace.configure({
    ...blocks(7, ref("terraform_data.role.output")),
    "terraform_data.role": { input: "viewer" },
  });
  const unknownRole = await judged(workspace, "review");
  expect(unknownRole).toMatchObject({
    code: 2,
    offenders: [],
    undecided: [expect.stringMatching(/role of astra_role_binding.jo is not known/)],
  });
  expect(unknownRole.report.policy.rules.map((it: any) => it.passed)).toEqual([false, true, true]);

  await workspace.apply();
  workspace.sim.inject({ path: "appBackups", status: 403, times: 9 });
  expect(await judged(workspace, "drift")).toMatchObject({
    code: 2,
    undecided: [expect.stringContaining("No backup could be listed")],
  });

  workspace.files({ "plan.json": JSON.stringify((await workspace.plan()).json) });
  workspace.sim.inject({ path: "groups", status: 403, times: 99 });
  const unread = await judged(workspace, "review", POLICY, "--plan", "plan.json");
  expect(unread).toMatchObject({
    code: 2,
    undecided: Array(3).fill(expect.stringContaining("could not be read")),
    report: { after: null },
  });
  expect((await workspace.cli("drift", "--dir", ".", "--policy", POLICY)).code).toBe(1);
});

testWithEngine("a policy may log, judges a sensitive name, and the report hides that name", async () => {
  const workspace = await Workspace.create();
  await workspace.configure({
    "variable.email": { default: "hidden@example.com", sensitive: true },
    "astra_user.it": { email: ref("var.email") },
  });
  workspace.files({
    "policy.cjs": `module.exports = { hidden: ({ principals }) => { console.log("judging"); return principals.map((it) => it.name).filter((it) => it.startsWith("hidden")); } };`,
  });
  const args = ["--dir", ".", "--policy", "policy.cjs", "--format", "json"];
  const { code, stdout, stderr } = await workspace.launchCli("review", ...args);
  expect([code, JSON.parse(stdout).policy.rules[0].offenders]).toEqual([2, ["(sensitive)"]]);
  expect(stdout).not.toContain("hidden@example.com");
  expect(stderr).toMatch("judging");
});

testWithEngine("a plan that is not complete, and tokens that were not read, decide no rule", async () => {
  const workspace = await Workspace.create();
  workspace.files({
    "tokens.cjs":
      "module.exports = { none: (view) => view.principals.filter((it) => it.tokens.length > 5) };",
  });
  const blocks = { ...localUser("jo", "viewer"), ...localUser("sam", "admin") };
  workspace.files({
    "plan.json": JSON.stringify((await workspace.plan(blocks, "-target=astra_user.jo")).json),
  });
  expect(await judged(workspace, "review", "tokens.cjs")).toMatchObject({ code: 0 });
  expect(await judged(workspace, "review", "tokens.cjs", "--plan", "plan.json")).toMatchObject({
    code: 2,
    undecided: ["The plan is not complete."],
  });
  expect(await judged(workspace, "review", "tokens.cjs", "--no-tokens")).toMatchObject({
    code: 2,
    undecided: [expect.stringContaining("tokens of 1 user were not read")],
  });
});

testWithEngine("a binding whose index comes from count.index names its user only as a guess", async () => {
  const workspace = await Workspace.create();
  await workspace.configure({
    "astra_user.u": { count: 2, email: `u${ref("count.index")}@example.com` },
    "astra_role_binding.b": { count: 1, user_id: ref("astra_user.u[count.index + 1].id"), role: "admin" },
  });
  const { undecided, report } = await judged(workspace, "review");
  expect(undecided).toContainEqual(
    expect.stringContaining("user_id of astra_role_binding.b[0] is not known"),
  );
  expect(report.access).toMatchObject([{ name: "(known after apply)", guess: "u0@example.com" }]);
  expect((await workspace.cli("review", "--dir", ".")).text).toMatch(
    "(astra_role_binding.b[0]) gains admin on everything (escalation) Perhaps u0@example.com. That is a guess",
  );
});

testWithEngine(
  "hiding a sensitive value rewrites no other fact, and leaves no rest of a longer one",
  async () => {
    const workspace = await Workspace.create();
    const token = (name: string) => ({ user_id: ref("astra_user.jo.id"), name: ref(`sensitive("${name}")`) });
    await workspace.configure({
      ...localUser("jo", "admin"),
      "astra_token.a": token("admin"),
      "astra_token.b": token("admin key"),
    });
    workspace.files({
      "all.cjs": "module.exports = { admin: (view) => view.principals.flatMap((it) => it.tokens) };",
    });
    const { offenders, report } = await judged(workspace, "review", "all.cjs");
    const hidden = { name: "(sensitive)" };
    expect(report.after.principals[1]).toMatchObject({
      role: "admin",
      grants: [{ role: "admin" }],
      tokens: [hidden, hidden],
    });
    expect([report.policy.rules[0].name, offenders]).toEqual([
      "admin",
      Array(2).fill("token (sensitive) of jo@example.com"),
    ]);
  },
);

describe("a rule", () => {
  const namespace = (cluster: string, name = "web") => ({
    account: null,
    cluster,
    name,
    backups: 0,
    labels: {},
    apps: [],
    findings: [],
  });
  const view = (...namespaces: object[]): any => ({ principals: [], namespaces, gaps: [], outsideGaps: [] });
  const run = async (rule: (view: any) => unknown, after = view(namespace("a")), before?: any) =>
    judge(new Map([["mine", { run: rule, fileText: "", othersText: "" }]]), after, before);

  test.each<[string, (view: any) => unknown, string]>([
    ["throws", () => JSON.parse("{"), "failed: SyntaxError"],
    ["returns nothing", () => undefined, "returned undefined"],
    ["returns a verdict", () => true, "returned a boolean"],
    ["returns one name", () => "web", "returned a string"],
    [
      "returns labels",
      ({ namespaces }) => [namespaces[0].labels],
      "returned a list that holds an object that is no row",
    ],
    [
      "asks for a finding that does not exist",
      ({ namespaces }) => namespaces.filter((it: any) => it.findings.includes("no-backup")),
      'asks for the finding "no-backup", which does not exist. Did you mean "no-backups"?',
    ],
    ["is async", async () => Promise.reject(new Error("late")), "returned a promise"],
    [
      "misspells a field",
      ({ namespaces }) => namespaces.filter((it: any) => it.backup < 7),
      'reads "backup", which does not exist in namespaces. Did you mean "backups"?',
    ],
    ["misspells a part", ({ users = [] }) => users, 'reads "users"'],
    [
      "takes a list for an object",
      ({ namespaces }) => (namespaces[0].apps.size ? ["a"] : []),
      'reads "size"',
    ],
    [
      "catches its own mistake",
      (it) => {
        try {
          return it.users;
        } catch {
          return [];
        }
      },
      'reads "users"',
    ],
  ])("that %s is an error that names it", async (_, rule, message) => {
    await expect(run(rule)).rejects.toThrow(`The rule "mine" ${message}`);
  });

  test("may ask for a label that is not there, and cannot change what the next run sees", async () => {
    const shared = view(namespace("a"));
    const rule = ({ namespaces }: any) =>
      namespaces.splice(0).flatMap((it: any) => (it.labels.team ? [] : it.name));
    expect((await run(rule, shared, shared)).rules).toMatchObject([{ passed: true, existing: ["web"] }]);
  });

  test("that returns rows has them compared with their cluster and account", async () => {
    const rows = ({ namespaces }: any) => namespaces;
    const { rules } = await run(rows, view(namespace("prod")), view(namespace("dr")));
    expect(rules).toMatchObject([{ passed: false, offenders: ["prod/web"], existing: [] }]);
    const elsewhere = view({ ...namespace("prod"), account: "b.example.com" });
    expect((await run(rows, elsewhere, view(namespace("prod")))).rules[0]!.offenders).toEqual([
      "prod/web in b.example.com",
    ]);
  });

  test("may clone and freeze the data, which is still watched for gaps", async () => {
    const gap = { part: "namespaces", fields: ["backups"], reason: "Not known." };
    const rule = (it: any) =>
      Object.freeze(structuredClone(Object.freeze(it.namespaces))).filter((row: any) => row.backups < 7);
    expect((await run(rule, { ...view(namespace("a")), gaps: [gap] })).rules).toMatchObject([
      { offenders: ["a/web"], undecided: ["Not known."] },
    ]);
    const frozen = ({ namespaces }: any) =>
      namespaces instanceof Array ? namespaces.map(Object.freeze) : [];
    expect((await run(frozen)).rules[0]!.offenders).toEqual(["a/web"]);
  });

  test("fails for a second offender with the name of an old one", async () => {
    const names = ({ namespaces }: any) => namespaces.map((it: any) => it.name);
    const { rules } = await run(names, view(namespace("a"), namespace("b")), view(namespace("a")));
    expect(rules).toMatchObject([{ passed: false, offenders: ["web"], existing: ["web"] }]);
  });
});

test("a policy that has no rules, or cannot be loaded, is an error", async () => {
  const folder = scratchFolder();
  const workspace = await Workspace.create();
  expect((await workspace.cli("check", "--policy", "absent.ts")).text).toMatch("is not a file");
  const cases = {
    "empty.ts": ["export default {};", "exports no rules"],
    "function.mjs": ["export default () => [];", "exports no rules"],
    "value.ts": ["export default { limit: 7 };", 'has "limit", which is not a function'],
    "broken.ts": ["export default {", "could not be loaded"],
    "exits.cjs": ["process.exit(0);", "ended before it had a verdict"],
    "exits-later.cjs": ["module.exports = { a: () => process.exit() };", "ended before it had a verdict"],
    "waits.mjs": [
      "await new Promise(() => {}); export default { a: () => [] };",
      "ended before it had a verdict",
    ],
  };
  for (const [name, [text, message]] of Object.entries(cases)) {
    writeFiles(folder, { [name]: text! });
    const result = await workspace.launchCli("check", "--policy", join(folder, name));
    expect([name, result.code, result.text]).toEqual([name, 1, expect.stringContaining(message!)]);
  }
});
