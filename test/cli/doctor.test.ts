import { readFileSync } from "node:fs";
import { join } from "node:path";
import { runProbe } from "../../lib/cli/commands/doctor/probe";
import { PROBES } from "../../lib/cli/commands/doctor/probes";
import { OWNER_EMAIL, QUIRK_NAMES, type Quirk } from "../../lib/simulator";
import { connect } from "../../providers/astra/api/client";
import { ROOT } from "../../scripts/engine";
import { Astra } from "../support/astra";
import { issueToken } from "../support/people";
import { start, until } from "../support/process";
import { CLI, testWithEngine, Workspace } from "../support/workspace";
import { contextIn } from "../support/command-line";

const PROBED = Object.keys(PROBES) as Quirk[];
const contents = (astra: Astra) =>
  ["user", "roleBinding", "credential"].map((kind) => astra.all(kind).length);
const UNTOUCHED = [1, 1, 0];

test("the assumptions page, the quirks, their tests and the probe use the same names", () => {
  const page = readFileSync(join(ROOT, "docs/assumptions.md"), "utf8");
  const entries = [...page.matchAll(/^- `([\w-]+)`( \(probed\))?:/gm)].map(([, name, probed]) => [
    name,
    Boolean(probed),
  ]);
  expect(entries.sort()).toEqual(QUIRK_NAMES.map((name) => [name, PROBED.includes(name)]).sort());
  const tests = [
    "quirks/behaviour",
    "quirks/labels",
    "protection/app-replacement",
    "core/in-use",
    "protection/replication",
    "protection/failover",
    "cli/replication",
  ]
    .map((name) => readFileSync(join(ROOT, `test/${name}.test.ts`), "utf8"))
    .join();
  expect(QUIRK_NAMES.filter((name) => !tests.includes(`"${name}"`))).toEqual([]);
});

// Under lagging-reads, the probe cannot try all that it otherwise does.
const AT_ONCE = QUIRK_NAMES.filter((name) => name !== "lagging-reads");

test.each([[], ...PROBED.map((name) => [name]), AT_ONCE].map((quirks) => [quirks]))(
  "the probe finds exactly %j, and leaves nothing",
  async (quirks) => {
    const astra = await Astra.start({ quirks });
    const api = await connect(astra.sim);
    const [outcomes] = await runProbe(contextIn("/").context, api, true).finally(() => api.close());
    const expected = (name: Quirk) =>
      !PROBED.includes(name) ? "not tried" : quirks.includes(name) ? "differs" : "holds";
    expect(outcomes.map(({ name, result }) => [name, result])).toEqual(
      QUIRK_NAMES.map((name) => [name, expected(name)]),
    );
    expect(contents(astra)).toEqual(UNTOUCHED);
    expect(
      astra.takeWrites().filter(({ path }) => !/^core\/v1\/(users|roleBindings|credentials)/.test(path)),
    ).toEqual([]);
  },
);

testWithEngine("doctor only reads, says where each value is from, and its JSON names nothing", async () => {
  const workspace = await Workspace.create({ tls: true, release: "22.11" });
  const { env, sim } = workspace;
  const host = new URL(sim.endpoint).host;
  workspace.files({
    "config.yaml": `headers: { Authorization: Bearer a }\nuid: ${sim.accountId}\nastra_project: ${host}`,
  });
  delete env.ASTRA_ACCOUNT_ID;
  const { code, text } = await workspace.cli("doctor");
  expect(text).toMatch(
    /ok node \d+.*ok engine (Terraform|OpenTofu).*from ASTRA_ENDPOINT.*account id from the toolkit's.*ok tls verified.*ok list users 1 read.*but for login_attribute/,
  );
  expect([code, workspace.astra.takeWrites()]).toEqual([0, []]);

  sim.inject({ path: "groups", status: 409, body: `{"error":"${host} of ${OWNER_EMAIL}"}` });
  const { code: failed, stdout } = await workspace.cli(
    "doctor",
    "--probe",
    "--auto-approve",
    "--format",
    "json",
  );
  expect(JSON.parse(stdout).accounts[0].checks).toContainEqual({
    name: "list groups",
    result: "failed",
    finding: "status 409",
  });
  expect([
    failed,
    [host, "127.0.0.1", "@", sim.token, sim.accountId, workspace.dir].filter((it) => stdout.includes(it)),
  ]).toEqual([1, []]);
});

test.each<[string, (workspace: Workspace) => unknown]>([
  ["failed settings Missing API token Set ASTRA_TOKEN", ({ env }) => delete env.ASTRA_TOKEN],
  ["failed tls .*Set ASTRA_CA_FILE", ({ env }) => delete env.ASTRA_CA_FILE],
  ["failed proxy .*HTTPS_PROXY is not an address", ({ env }) => (env.HTTPS_PROXY = "ftp://a")],
  ["failed token status 401.*create a new token", ({ env }) => (env.ASTRA_TOKEN = "wrong")],
  ["failed engine .*Install Terraform", ({ env }) => (env.TERRAFORM_BINARY_NAME = "/nonexistent")],
  ["failed ldap setting it requires keys", ({ astra }) => astra.ldap.configSchema.required.push("realm")],
])("a failure comes with its fix: %s", async (message, breakIt) => {
  const workspace = await Workspace.create({ tls: true });
  breakIt(workspace);
  expect(await workspace.cli("doctor")).toMatchObject({ code: 1, text: expect.stringMatching(message) });
});

test("the probe asks first, and a viewer's token tries only what reads", async () => {
  const workspace = await Workspace.create();
  const { astra } = workspace;
  expect((await workspace.cli("doctor", "--probe")).text).toMatch(
    /will write only this: create the user cdktf-astra-probe-.*Not approved/,
  );
  expect(astra.takeWrites()).toEqual([]);
  await astra.addUser("viewer@example.com", "viewer");
  workspace.env.ASTRA_TOKEN = await issueToken(astra, "viewer@example.com");
  expect((await workspace.cli("doctor", "--probe", "--auto-approve")).text).toMatch(
    /holds plain-404.*not tried put-merges a request failed with status 403/,
  );
});

test("the probe cleans up after Ctrl-C, and after an earlier run that was killed, but spares a namesake", async () => {
  const { astra, sim, dir, env } = await Workspace.create();
  async function probeUntil(signal?: NodeJS.Signals) {
    const run = start(process.execPath, [CLI, "doctor", "--probe", "--auto-approve"], dir, env);
    const stop = () => (
      run.child.kill(signal),
      until(() => signal === "SIGKILL" || run.output.stderr.includes("Removing"))
    );
    if (signal) sim.inject({ method: "POST", path: "roleBindings", run: stop });
    return run.done;
  }
  expect([(await probeUntil("SIGINT")).code, contents(astra)]).toEqual([1, UNTOUCHED]);
  await probeUntil("SIGKILL");
  expect(astra.all("user", { isEnabled: "false" })).toHaveLength(1);
  const namesake = await astra.addUser("cdktf-astra-probe-00000000@example.invalid");
  expect((await probeUntil()).text).toMatch("whom an earlier probe left behind");
  expect([astra.emails(), astra.all("credential")]).toEqual([[namesake.email, OWNER_EMAIL], []]);
});
