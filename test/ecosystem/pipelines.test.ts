import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readdirSync } from "node:fs";
import { createServer } from "node:http";
import { dirname, join } from "node:path";
import { installFromCondaForge } from "../../scripts/engine";
import { Astra } from "../support/astra";
import { approvedBy, read, Repository, WORKFLOWS } from "../support/pipelines";
import { addReader, startPostgres, testWithPostgres } from "../support/postgres";
import { atEnd, scratchFolder, start, succeeded, testWithCondaForge, writeFiles } from "../support/process";

const DEPLOY = "deploy-stack.yml";

const refusal = (text: string) => ({ code: 1, stderr: expect.stringContaining(text) });

/** Stands in for GitHub's list of a run's reviews, and returns the variables that a runner would have. */
async function runReviewedBy(...reviews: [state: string, type: string, environment: string][]) {
  const body = reviews.map(([state, type, name]) => ({ state, user: { type }, environments: [{ name }] }));
  const server = createServer(({ url, headers }, reply) => {
    const isRight =
      url === "/repos/team/astra/actions/runs/7/approvals" && headers.authorization === "Bearer job-token";
    reply.writeHead(isRight ? 200 : 404).end(JSON.stringify(body));
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  atEnd(() => server.close());
  const GITHUB_API_URL = `http://127.0.0.1:${(server.address() as any).port}`;
  return { GITHUB_API_URL, GITHUB_REPOSITORY: "team/astra", GITHUB_RUN_ID: "7" };
}

async function deployedRepository() {
  const astra = await Astra.start();
  const database = await startPostgres();
  const repository = new Repository(astra, database);
  const plan = await repository.github(DEPLOY, "plan");
  expect([plan.code, plan.outputs.GATES, astra.takeWrites()]).toEqual([0, "passed", []]);
  expect(read(plan.dir, "summary")).toMatch("jo@example.com");
  expect(read(plan.dir, "plan.enc")).toMatch(/^Salted__/);
  succeeded(await repository.github(DEPLOY, "apply", "astra", plan));
  return { astra, database, repository, jo: () => astra.one("user", { email: "jo@example.com" }) };
}

testWithPostgres(
  "GitHub deploys a second stack once it is approved, and the first night passes",
  async () => {
    const { astra, database, repository, jo } = await deployedRepository();
    const plan = await repository.github(DEPLOY, "plan", "tokens");
    expect(plan.outputs.GATES).toBe("tripped");
    expect(await repository.github(DEPLOY, "apply", "tokens", plan)).toMatchObject(
      refusal("was not approved"),
    );
    expect(astra.all("token", { userID: jo().id })).toEqual([]);
    const runner = await runReviewedBy(["approved", "User", "astra-approval"]);
    const approval = await repository.github(DEPLOY, "approval", "tokens", plan, runner);
    succeeded(await repository.github(DEPLOY, "apply", "tokens", approvedBy(approval, plan)));
    expect(astra.all("token", { userID: jo().id })).toHaveLength(1);

    // An admin of the stack holds the deploy's token, which was made by hand.
    repository.push("role: admin");
    const promotion = await repository.gitlab("astra-plan");
    succeeded(
      await repository.gitlab("apply", approvedBy(await repository.gitlab("approval", promotion), promotion)),
    );
    await astra.post("token", { name: "ci-deploy" }, `core/v1/users/${jo().id}/tokens`);
    expect((await repository.github(DEPLOY, "plan", "tokens")).stderr).toMatch(
      "state holds the value of astra_token.reports",
    );
    repository.settings.STATE_DATABASE_READ_ONLY = addReader(database);
    succeeded(await repository.github("nightly-drift.yml", "drift"));

    // With state that they can only read, a harmless change passes, and one that breaks the policy waits.
    repository.push("role: member");
    expect(await repository.gitlab("drift")).toMatchObject({
      code: 2,
      stdout: expect.stringContaining("not deployed"),
    });
    const held = await repository.gitlab("review");
    expect([held.code, held.outputs.GATES, held.outputs.PLAN_SHA256]).toEqual([0, "tripped", undefined]);
    expect(read(held.dir, "review.md")).toMatch(
      /Jo is no member[^]*state holds the value of astra_token.reports \(member\)/,
    );
    repository.push("role: viewer");
    const harmless = await repository.github("pull-request-review.yml", "review");
    expect([harmless.outputs.GATES, harmless.stderr]).toEqual([
      "passed",
      expect.not.stringContaining("state holds"),
    ]);
  },
);

testWithPostgres(
  "on GitLab, a retried job never undoes a lock-out without an approval of that very plan",
  async () => {
    const { astra, repository, jo } = await deployedRepository();
    repository.push("role: viewer, firstName: Jo");
    const green = await repository.gitlab("astra-plan");
    expect(green.outputs).toMatchObject({
      GATES: "passed",
      STACK: "astra",
      DEPLOY_ENVIRONMENT: "astra-deploy",
    });
    await astra.put("user", jo(), { isEnabled: "false" });
    succeeded(await repository.gitlab("apply", green));
    expect(jo()).toMatchObject({ firstName: "Jo", isEnabled: "false" });

    const retried = await repository.gitlab("astra-plan");
    expect(read(retried.dir, "review.md")).toMatch("restored-access");
    expect(await repository.gitlab("apply", { ...green, dir: retried.dir })).toMatchObject(
      refusal("not the plan that was reviewed"),
    );
    const forAnotherPlan = approvedBy(await repository.gitlab("approval", green), retried);
    forAnotherPlan.outputs!.GATES = "passed";
    expect(await repository.gitlab("apply", forAnotherPlan)).toMatchObject(refusal("was not approved"));
    expect(jo().isEnabled).toBe("false");

    succeeded(
      await repository.gitlab("apply", approvedBy(await repository.gitlab("approval", retried), retried)),
    );
    expect(jo().isEnabled).toBe("true");
  },
);

testWithPostgres("a reverted commit is not applied, and state that the backend refuses is kept", async () => {
  const { database, repository, jo } = await deployedRepository();
  repository.push("role: viewer, firstName: Mistake");
  const reverted = await repository.github(DEPLOY, "plan");
  repository.push("role: viewer");
  for (const job of ["apply", "plan"])
    expect(await repository.github(DEPLOY, job, "astra", reverted)).toMatchObject(
      refusal("not the newest commit of main"),
    );
  expect(jo().firstName).toBe("");

  repository.push("role: viewer, firstName: Unsaved");
  const plan = await repository.github(DEPLOY, "plan");
  repository.settings.STATE_DATABASE = addReader(database);
  const runner = {
    PG_SKIP_SCHEMA_CREATION: "true",
    PG_SKIP_TABLE_CREATION: "true",
    PG_SKIP_INDEX_CREATION: "true",
  };
  const failed = await repository.github(DEPLOY, "apply", "astra", plan, runner);
  expect(failed).toMatchObject(refusal("The state was not saved"));
  const [decrypt] = /^openssl enc -d .*/m.exec(read(WORKFLOWS, "../../docs/ci.md"))!;
  const folder = join(failed.dir, "astra-recovery");
  succeeded(await start("sh", ["-c", decrypt], folder, { ...process.env, ...repository.settings }).done);
  expect(read(folder, "errored.tfstate")).toMatch("Unsaved");
});

test("no job runs with its state in the checkout, or without a token", async () => {
  const astra = await Astra.start();
  const repository = new Repository(astra, "");
  for (const job of ["review", "astra-plan", "drift"])
    expect(await repository.gitlab(job)).toMatchObject(refusal("is in the checkout"));
  repository.commit({ "cdktf.json": JSON.stringify({ app: "node main.js", output: "build" }) });
  expect(await repository.gitlab("review")).toMatchObject(
    refusal("The state of build/stacks/astra is in the checkout"),
  );
  delete repository.settings.ASTRA_READ_ONLY_TOKEN;
  expect(await repository.github("pull-request-review.yml", "review")).toMatchObject(
    refusal("from a fork or from Dependabot"),
  );
  expect(astra.takeWrites()).toEqual([]);
});

test("GitHub's approval job fails unless a person has approved", async () => {
  const repository = new Repository(await Astra.start(), "");
  const unapproved = [
    await runReviewedBy(),
    await runReviewedBy(
      ["rejected", "User", "astra-approval"],
      ["approved", "Bot", "astra-approval"],
      ["approved", "User", "staging"],
    ),
    { ...(await runReviewedBy(["approved", "User", "astra-approval"])), GITHUB_RUN_ID: "8" },
  ];
  for (const file of [DEPLOY, "pull-request-review.yml"])
    for (const runner of unapproved) {
      const { code, outputs } = await repository.github(file, "approval", "astra", {}, runner);
      expect([code === 0, outputs.APPROVED_SHA256]).toEqual([false, undefined]);
    }
});

testWithCondaForge("the GitHub workflows pass actionlint, also with a second stack", async () => {
  const actionlint = installFromCondaForge("actionlint", "1.7.12", "actionlint");
  const dir = scratchFolder();
  const names = readdirSync(WORKFLOWS).filter((it) => /^(?!gitlab).*\.yml$/.test(it));
  const withSecondStack = (name: string) => read(WORKFLOWS, name).replace(/^ {2}# (apps:| {2})/gm, "  $1");
  writeFiles(
    dir,
    Object.fromEntries(names.map((name) => [`.github/workflows/${name}`, withSecondStack(name)])),
  );
  execFileSync("git", ["init", "--quiet", dir]);
  const env = { PATH: `${dirname(actionlint)}:${process.env.PATH}` };
  expect(await start(actionlint, ["-verbose"], dir, env).done).toMatchObject({
    code: 0,
    stderr: expect.stringContaining("Found 0 errors in 4 files"),
  });
});
