// Runs the shell steps of the example pipelines. Each job gets a checkout of its own, and only the variables that its file gives it.
import { execFileSync } from "node:child_process";
import { chmodSync, cpSync, existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { parse } from "yaml";
import { installFromCondaForge, isolatedEnv, ROOT } from "../../scripts/engine";
import { linkPackages } from "../support/app";
import { Astra } from "../support/astra";
import { addReader, startPostgres, testWithPostgres } from "../support/postgres";
import { scratchFolder, start, succeeded, testWithCondaForge, writeFiles } from "../support/process";
import { CLI, ENGINE } from "../support/workspace";

const FOLDER = join(ROOT, "examples/workflows");
const read = (...path: string[]) => readFileSync(join(...path), "utf8");
const GITLAB = parse(read(FOLDER, "gitlab-ci.yml"));

const PROGRAM = `
const { App, PgBackend, TerraformStack } = require("cdktf");
const { addPeople, ApiToken, AstraProvider } = require("cdktf-astra-control");
const app = new App();
const [first, second] = ["astra", "tokens"].map((name) => {
  const stack = new TerraformStack(app, name);
  new PgBackend(stack, { schemaName: name });
  new AstraProvider(stack, "astra", { strict: true });
  return stack;
});
new ApiToken(second, "reports", { user: addPeople(first, "people.yaml").jo, name: "reports" });
app.synth();
`;
const POLICY = `export default {
  "Jo is no member": ({ principals }) => principals.filter((it) => it.name === "jo@example.com" && it.role === "member"),
};`;
/** Running the app is all that `cdktf synth` does, and takes a fifth of the time. */
const NPX = `#!/bin/sh
case "$1 $2 $3" in
"--no cdktf synth") exec node main.js ;;
"--no cdktf-astra "*) shift 2; exec node "${CLI}" "$@" ;;
*) exit 127 ;;
esac
`;

class Repository {
  people = "jo: { email: jo@example.com, role: viewer }";
  readonly settings: Record<string, string>;

  constructor(
    readonly astra: Astra,
    database: string,
  ) {
    const { ASTRA_TOKEN, ...account } = astra.sim.env;
    this.settings = {
      ...account,
      ASTRA_DEPLOY_TOKEN: ASTRA_TOKEN,
      ASTRA_READ_ONLY_TOKEN: ASTRA_TOKEN,
      STATE_DATABASE: database,
      PLAN_KEY: "a-long-random-text",
      JO_PASSWORD: "first-password-1",
    };
  }

  /** `after` is the job whose artifact this one gets. */
  async run(lines: string[], variables: Record<string, string>, after?: { dir: string }) {
    const dir = scratchFolder();
    writeFiles(dir, {
      "cdktf.json": JSON.stringify({ app: "node main.js" }),
      "main.js": PROGRAM,
      "people.yaml": this.people,
      "policy.ts": POLICY,
      "ci/astra.sh": read(FOLDER, "astra.sh"),
      "bin/npx": NPX,
      outputs: "",
      summary: "",
    });
    chmodSync(join(dir, "bin/npx"), 0o755);
    linkPackages(dir);
    if (after) cpSync(join(after.dir, "plan.enc"), join(dir, "plan.enc"));
    const env = {
      ...isolatedEnv(ENGINE, dir),
      PATH: `${dir}/bin:${process.env.PATH}`,
      GITHUB_OUTPUT: "outputs",
      GITHUB_STEP_SUMMARY: "summary",
      ...variables,
    };
    const result = await start("bash", ["-ec", lines.join("\n")], dir, env).done;
    const printed = read(dir, existsSync(join(dir, "review.env")) ? "review.env" : "outputs");
    const outputs = Object.fromEntries(printed.split("\n").map((it) => it.split("=")));
    return { ...result, dir, outputs };
  }

  github(file: string, job: string, stack = "astra", after?: any) {
    const workflow = parse(read(FOLDER, file));
    const step = workflow.jobs[job].steps.find((it: any) => it.run?.includes("astra.sh"));
    const known: any = { ...this.settings, stack, sha256: after?.outputs.PLAN_SHA256 };
    const variables = Object.entries<string>({ ...workflow.env, ...step.env }).map(([name, value]) => [
      name,
      value.replace(/\$\{\{ [\w.]+\.(\w+) \}\}/, (_, key) => known[key] ?? ""),
    ]);
    return this.run([step.run], Object.fromEntries(variables), after);
  }

  gitlab(name: string, after?: any) {
    const parts = (key: string): any[] => [...[GITLAB[key].extends ?? []].flat().flatMap(parts), GITLAB[key]];
    const variables = parts(name)
      .flatMap((it) => Object.entries<string>(it.variables ?? {}))
      .map(([key, value]) => [key, value.replace(/^\$(\w+)$/, (_, other) => this.settings[other] ?? "")]);
    const { script } = parts(name).findLast((it) => it.script);
    return this.run(script, { ...this.settings, ...after?.outputs, ...Object.fromEntries(variables) }, after);
  }
}

const isHeld = ({ dir }: { dir: string }) => {
  const jobs = Object.values<any>(parse(read(dir, "gate.yml")));
  return jobs.map(({ rules }) => rules[0].when === "manual");
};

testWithPostgres(
  "the pipelines apply the plan that they reviewed, and a lock-out holds a deploy",
  async () => {
    const astra = await Astra.start();
    const database = await startPostgres();
    const repository = new Repository(astra, database);
    const jo = () => astra.one("user", { email: "jo@example.com" });

    // GitHub deploys two stacks, of which the second needs an id from the first.
    for (const [stack, gates] of [
      ["astra", "passed"],
      ["tokens", "tripped"],
    ]) {
      const plan = await repository.github("deploy-stack.yml", "plan", stack);
      succeeded(plan);
      expect([plan.outputs.GATES, astra.takeWrites()]).toEqual([gates, []]);
      expect(read(plan.dir, "summary")).toMatch("jo@example.com");
      expect(read(plan.dir, "plan.enc")).toMatch(/^Salted__/);
      succeeded(await repository.github("deploy-stack.yml", "apply", stack, plan));
      expect(astra.takeWrites()).not.toEqual([]);
    }
    expect(astra.all("token", { userID: jo().id })).toHaveLength(1);

    // With state that they can only read, a harmless change passes, and one that breaks the policy waits.
    repository.settings.STATE_DATABASE_READ_ONLY = addReader(database);
    succeeded(await repository.github("nightly-drift.yml", "drift"));
    repository.people = "jo: { email: jo@example.com, role: member }";
    expect(await repository.gitlab("drift")).toMatchObject({
      code: 2,
      stdout: expect.stringContaining("not deployed"),
    });
    const held = await repository.gitlab("review");
    expect([held.code, isHeld(held)]).toEqual([0, [true]]);
    expect(read(held.dir, "review.md")).toMatch("Jo is no member");
    repository.people = "jo: { email: jo@example.com, role: viewer, firstName: Jo }";
    expect((await repository.github("pull-request-review.yml", "review")).outputs.GATES).toBe("passed");

    // Jo is locked out after that review, and the deploy waits.
    await astra.put("user", jo(), { isEnabled: "false" });
    const undoing = await repository.gitlab("astra-plan");
    expect([undoing.code, isHeld(undoing)]).toEqual([0, [true]]);
    expect(read(undoing.dir, "review.md")).toMatch("restored-access");
    expect(await repository.gitlab("drift")).toMatchObject({
      code: 2,
      stdout: expect.stringContaining("jo@example.com"),
    });

    // A lock-out after the plan is not undone either, and no other plan can take the reviewed one's place.
    await astra.put("user", jo(), { isEnabled: "true" });
    const plan = await repository.gitlab("astra-plan");
    expect(isHeld(plan)).toEqual([false]);
    await astra.put("user", jo(), { isEnabled: "false" });
    const swapped = await repository.gitlab("astra-apply", { ...plan, dir: undoing.dir });
    expect([swapped.code, swapped.stderr]).toEqual([
      1,
      expect.stringContaining("not the plan that was reviewed"),
    ]);
    succeeded(await repository.gitlab("astra-apply", plan));
    expect(jo()).toMatchObject({ firstName: "Jo", isEnabled: "false" });
    expect((await repository.github("nightly-drift.yml", "drift")).code).toBe(2);
  },
);

testWithCondaForge("the GitHub workflows pass actionlint", async () => {
  const actionlint = installFromCondaForge("actionlint", "1.7.12", "actionlint");
  const dir = scratchFolder();
  const names = readdirSync(FOLDER).filter((it) => /^(?!gitlab).*\.yml$/.test(it));
  writeFiles(dir, Object.fromEntries(names.map((name) => [`.github/workflows/${name}`, read(FOLDER, name)])));
  execFileSync("git", ["init", "--quiet", dir]);
  const env = { PATH: `${dirname(actionlint)}:${process.env.PATH}` };
  expect(await start(actionlint, ["-verbose"], dir, env).done).toMatchObject({
    code: 0,
    stderr: expect.stringContaining("Found 0 errors in 4 files"),
  });
});
