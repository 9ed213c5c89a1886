// Follows docs/teams.md and docs/recovery.md as they are written.
import { chmodSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../../scripts/engine";
import { linkPackages } from "../support/app";
import { Astra, kubeconfig } from "../support/astra";
import { rolesOf } from "../support/people";
import { start, succeeded } from "../support/process";
import { CLI, Workspace } from "../support/workspace";

const guide = (name: string) => readFileSync(join(ROOT, `docs/${name}.md`), "utf8");

async function follow(workspace: Workspace, markdown: string) {
  let output = "";
  for (const [, language, code] of markdown.matchAll(/```(\w+)\n([^]*?)```/g)) {
    if (language === "typescript") workspace.files({ "main.ts": code });
    else if (language === "text") for (const line of code.trim().split("\n")) expect(output).toContain(line);
    else {
      // No terminal is there to approve.
      const script = code.replace(/deploy|adopt/g, "$& --auto-approve").replaceAll("npx ", "bin/");
      output = succeeded(await start("bash", ["-ec", script], workspace.dir, workspace.env).done).text;
    }
  }
}

const variablesOf = (prefix: string, { sim }: Astra) => ({
  [`${prefix}_ENDPOINT`]: sim.endpoint,
  [`${prefix}_ACCOUNT_ID`]: sim.accountId,
  [`${prefix}_TOKEN`]: sim.token,
});

const contentsOf = (astra: Astra) => ({
  clusters: astra.all("managedCluster").map((it) => it.name),
  apps: astra.all("app").map((it) => it.name),
  backups: astra.all("schedule").map((it) => it.backupRetention),
  roles: rolesOf(astra, "jo@example.com").map((it) => it.replace(/'.*/, "")),
});
const deployedTo = (cluster: string) => ({
  clusters: [cluster],
  apps: ["billing"],
  backups: ["7"],
  roles: ["member namespaces:id="],
});

test("teams deploy to two environments, and recover from lost state and from a lost server", async () => {
  const workspace = await Workspace.create();
  const { astra: staging, dir, env } = workspace;
  const prod = await Astra.start();
  Object.assign(env, variablesOf("STAGING", staging), variablesOf("PROD", prod));
  linkPackages(dir);
  workspace.files({
    "cdktf.json": JSON.stringify({
      app: "node --import tsx main.ts",
      language: "typescript",
      projectId: "teams",
      sendCrashReports: "false",
    }),
    "kubeconfigs/staging.yaml": JSON.stringify(kubeconfig("one")),
    "kubeconfigs/prod.yaml": JSON.stringify(kubeconfig("two")),
    "bin/cdktf": `#!/bin/sh\nexec node ${process.env.TEST_CLI} "$@"\n`,
    "bin/cdktf-astra": `#!/bin/sh\nexec node ${CLI} "$@"\n`,
  });
  for (const name of ["cdktf", "cdktf-astra"]) chmodSync(join(dir, "bin", name), 0o755);

  await follow(workspace, guide("teams"));
  expect([staging, prod].map(contentsOf)).toEqual([deployedTo("staging"), deployedTo("prod")]);

  const [lostState, lostServer] = guide("recovery").split("## The server is lost");
  for (const name of ["platform", "payments"]) rmSync(join(dir, `terraform.prod-${name}.tfstate`));
  prod.takeWrites();
  await follow(workspace, lostState);
  expect(prod.takeWrites()).toEqual([]);

  const rebuilt = await Astra.start();
  Object.assign(env, variablesOf("PROD", rebuilt));
  await follow(workspace, lostServer);
  expect(contentsOf(rebuilt)).toEqual(deployedTo("prod"));
});
