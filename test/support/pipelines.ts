// Runs the shell steps of the example pipelines. Each job gets a checkout of its own, and only the variables that its file gives it.
import { execFileSync } from "node:child_process";
import { chmodSync, cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "yaml";
import { isolatedEnv, ROOT } from "../../scripts/engine";
import { linkPackages } from "./app";
import type { Astra } from "./astra";
import { SEED } from "./people";
import { scratchFolder, start, writeFiles } from "./process";
import { CLI, ENGINE } from "./workspace";

export const WORKFLOWS = join(ROOT, "examples/workflows");
export const read = (...path: string[]) => readFileSync(join(...path), "utf8");
const GITLAB = { ...parse(read(WORKFLOWS, "gitlab-gate.yml")), ...parse(read(WORKFLOWS, "gitlab-ci.yml")) };

const PROGRAM = `
const { App, PgBackend, TerraformStack } = require("cdktf");
const { addPeople, ApiToken, AstraProvider, Secret } = require("cdktf-astra-control");
const app = new App();
const [first, second] = ["astra", "tokens"].map((name) => {
  const stack = new TerraformStack(app, name);
  if (process.env.PG_CONN_STR) new PgBackend(stack, { schemaName: name });
  new AstraProvider(stack, "astra", { strict: true });
  return stack;
});
const { jo } = addPeople(first, "people.yaml", { firstPasswordSeed: Secret.fromEnv("ASTRA_PASSWORD_SEED") });
new ApiToken(second, "reports", { user: jo, name: "reports" });
new TerraformStack(app, "without-astra");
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

const git = (cwd: string, ...args: string[]) =>
  execFileSync("git", ["-c", "user.name=ci", "-c", "user.email=ci@example.com", ...args], {
    cwd,
    stdio: "pipe",
  })
    .toString()
    .trim();

/** What a job takes from the jobs before it. */
interface Earlier {
  commit?: string;
  /** The checkout that holds the artifact. */
  dir?: string;
  outputs?: Record<string, string>;
}

export class Repository {
  readonly settings: Record<string, string>;
  private readonly origin = scratchFolder();

  constructor(astra: Astra, database: string) {
    const { ASTRA_TOKEN, ...account } = astra.sim.env;
    this.settings = {
      ...account,
      ASTRA_DEPLOY_TOKEN: ASTRA_TOKEN,
      ASTRA_READ_ONLY_TOKEN: ASTRA_TOKEN,
      STATE_DATABASE: database,
      PLAN_KEY: "a-long-random-text",
      ASTRA_PASSWORD_SEED: SEED,
    };
    writeFiles(this.origin, {
      "cdktf.json": JSON.stringify({ app: "node main.js" }),
      "main.js": PROGRAM,
      "policy.ts": POLICY,
      "ci/astra.sh": read(WORKFLOWS, "astra.sh"),
      "bin/npx": NPX,
    });
    chmodSync(join(this.origin, "bin/npx"), 0o755);
    git(this.origin, "init", "--initial-branch=main");
    this.push("role: viewer");
  }

  /** Commits a people file in which Jo has these fields. */
  push(fields: string) {
    this.commit({ "people.yaml": `jo: { email: jo@example.com, ${fields} }` });
  }

  commit(files: Record<string, string>) {
    writeFiles(this.origin, files);
    git(this.origin, "add", ".");
    git(this.origin, "commit", "--allow-empty", "--message", "A change");
  }

  private async run(lines: string[], variables: Record<string, string>, after: Earlier) {
    const dir = scratchFolder();
    git(dir, "clone", this.origin, ".");
    git(dir, "checkout", "--detach", after.commit ?? "main");
    writeFiles(dir, { outputs: "", summary: "", "result.yml": "variables: {}", "approval.env": "" });
    linkPackages(dir);
    if (after.dir) cpSync(join(after.dir, "plan.enc"), join(dir, "plan.enc"));
    const env = {
      ...isolatedEnv(ENGINE, dir),
      PATH: `${dir}/bin:${process.env.PATH}`,
      GITHUB_OUTPUT: "outputs",
      GITHUB_STEP_SUMMARY: "summary",
      ...variables,
    };
    const result = await start("bash", ["-ec", lines.join("\n")], dir, env).done;
    const printed = (read(dir, "outputs") + read(dir, "approval.env")).split("\n").map((it) => it.split("="));
    const outputs = { ...Object.fromEntries(printed), ...parse(read(dir, "result.yml")).variables };
    return { ...result, dir, outputs, commit: git(dir, "rev-parse", "HEAD") };
  }

  github(file: string, job: string, stack = "astra", after: Earlier = {}, runner = {}) {
    const workflow = parse(read(WORKFLOWS, file));
    const step = workflow.jobs[job].steps.find((it: any) => it.run?.includes("astra.sh"));
    const known: any = {
      "inputs.stack": stack,
      "github.token": "job-token",
      "needs.plan.outputs.sha256": after.outputs?.PLAN_SHA256,
      "needs.approval.outputs.sha256": after.outputs?.APPROVED_SHA256,
    };
    const variables = Object.entries<string>({ ...workflow.env, ...step.env }).map(([name, value]) => [
      name,
      value.replace(/\$\{\{ (\w+\.(\S+)) \}\}/, (_, path, key) => known[path] ?? this.settings[key] ?? ""),
    ]);
    return this.run([step.run], { ...runner, ...Object.fromEntries(variables) }, after);
  }

  gitlab(name: string, after: Earlier = {}) {
    const parts = (key: string): any[] => [...[GITLAB[key].extends ?? []].flat().flatMap(parts), GITLAB[key]];
    const variables = parts(name)
      .flatMap((it) => Object.entries<string>(it.variables ?? {}))
      .map(([key, value]) => [key, value.replace(/^\$(\w+)$/, (_, other) => this.settings[other] ?? "")]);
    const { script } = parts(name).findLast((it) => it.script);
    return this.run(script, { ...this.settings, ...after.outputs, ...Object.fromEntries(variables) }, after);
  }
}

/** The results of an approval and of the plan that it was for, as the apply job gets them. */
export const approvedBy = (approval: Earlier, plan: Earlier): Earlier => ({
  ...plan,
  outputs: { ...plan.outputs, ...approval.outputs },
});
