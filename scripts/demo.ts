// `npm start`: the examples against the simulator, through the real cdktf CLI.
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { stripVTControlCharacters } from "node:util";
import { startSimulator, type Simulator } from "../lib/simulator";
import { findOrInstallCli, findOrInstallEngine, isolatedEnv, ROOT } from "./engine";
import { run } from "./run";

const CDKTF_ASTRA = join(ROOT, "dist/lib/cli/main.js");

let step = 0;
const heading = (text: string): void => console.log(`\n${++step}. ${text}`);
const show = (text: string): void => console.log(text.trimEnd().replace(/^(?=.)/gm, "   "));

/** The part of cdktf's output that `pattern` finds, without its stack prefix. */
function excerpt(output: string, pattern: RegExp): string {
  const plain = stripVTControlCharacters(output)
    .replaceAll("\r", "")
    .replace(/^((astra|apps) {2}| {7})/gm, "");
  const found = pattern.exec(plain)?.[0];
  if (!found) throw new Error(`cdktf did not print ${String(pattern)}:\n${plain}`);
  return found.replace(/\n\s*\n/g, "\n");
}

function describeAccount({ account }: Simulator): string {
  const { connectionHost, isEnabled } = account.table("setting").all()[0]?.currentConfig as Record<
    string,
    string
  >;
  const roles = account
    .table("roleBinding")
    .all()
    .map(({ userID, groupID, role }) => {
      const name =
        account.table("user").get(String(userID))?.email ?? account.table("group").get(String(groupID))?.name;
      return `${String(name)} (${String(role)})`;
    });
  const clusters = account
    .table("managedCluster")
    .all()
    .map(({ name }) => String(name));
  return [
    `Roles in Astra: ${roles.sort().join(", ")}`,
    `LDAP: ${connectionHost ?? ""}, ${isEnabled === "true" ? "enabled" : "disabled"}. Managed clusters: ${clusters.join(", ") || "none"}`,
  ].join("\n");
}

function describeApps({ account }: Simulator): string {
  const lines = account
    .table("app")
    .all()
    .map(({ id: appID, name }) => {
      const schedules = account
        .table("schedule")
        .where({ appID })
        .map(
          (it) =>
            `${String(it.granularity)} keeps ${String(it.snapshotRetention)} snapshots and ${String(it.backupRetention)} backups`,
        );
      return `App ${String(name)}: ${schedules.sort().join(", ")}`;
    });
  return lines.join("\n");
}

async function promoteInTheUi(
  { account, endpoint, accountId, token }: Simulator,
  email: string,
): Promise<void> {
  const [user] = account.table("user").where({ email });
  const [binding] = account.table("roleBinding").where({ userID: user?.id });
  const response = await fetch(
    `${endpoint}/accounts/${accountId}/core/v1/roleBindings/${binding?.id ?? ""}`,
    {
      method: "PUT",
      headers: { authorization: `Bearer ${token}`, "content-type": "application/json" },
      body: JSON.stringify({ type: "application/astra-roleBinding", version: "1.1", role: "owner" }),
    },
  );
  if (!response.ok) throw new Error(`The simulator refused the change: ${await response.text()}`);
}

async function tour(simulator: Simulator, cwd: string, env: NodeJS.ProcessEnv): Promise<void> {
  const cli = findOrInstallCli();
  async function cdktf(args: string, pattern: RegExp, expect = 0): Promise<void> {
    show(`$ ${basename(cli)} ${args}`);
    show(
      excerpt(
        (await run(process.execPath, [cli, ...args.split(" "), "--no-color"], { cwd, env, expect })).output,
        pattern,
      ),
    );
  }
  async function cdktfAstra(command: string, expect = 0): Promise<void> {
    show(`$ cdktf-astra ${command}`);
    show((await run(process.execPath, [CDKTF_ASTRA, command], { cwd, env, expect })).stdout);
  }
  const deploy = (): Promise<void> => cdktf("deploy --auto-approve", /Apply complete!.*/);

  heading("Deploy examples/main/main.ts");
  await deploy();
  show(describeAccount(simulator));

  heading("Someone makes jo@example.com an owner, behind Terraform's back");
  await promoteInTheUi(simulator, "jo@example.com");
  await cdktf("diff", /~ resource[^]*?Plan: .*/);
  await cdktfAstra("drift", 2);

  heading("Repair it");
  await deploy();
  show(describeAccount(simulator));

  heading("Move LDAP to another host: refused, because that deletes users");
  env.LDAP_HOST = "ad2.example.com";
  await cdktf("diff", /Changing the LDAP host[^]*?keep the\s+host\./, 1);

  heading("Set allowReset, review the plan, and deploy it");
  env.ALLOW_LDAP_RESET = "true";
  await cdktfAstra("review");
  await deploy();
  show(describeAccount(simulator));

  heading("Clean up");
  await cdktf("destroy --auto-approve", /Destroy complete!.*/);
  show(
    `Users left in Astra: ${simulator.account
      .table("user")
      .all()
      .map(({ email }) => String(email))
      .join(", ")}`,
  );

  heading("Protect an app: examples/apps/main.ts");
  const project = join(cwd, "cdktf.json");
  writeFileSync(project, readFileSync(project, "utf8").replace("examples/main", "examples/apps"));
  await deploy();
  show(describeApps(simulator));
}

async function main(): Promise<void> {
  const engine = findOrInstallEngine();
  // A copy, so that the demo never touches the state of a real deploy from this folder.
  mkdirSync(join(ROOT, ".cache"), { recursive: true });
  const cwd = mkdtempSync(join(ROOT, ".cache", "demo-"));
  process.on("exit", () => rmSync(cwd, { recursive: true, force: true }));
  // Ctrl-C also ends the running command, and its failure then unwinds the demo.
  process.on("SIGINT", () => undefined);
  for (const path of ["cdktf.json", "examples/main", "examples/apps"])
    cpSync(join(ROOT, path), join(cwd, path), { recursive: true });

  const simulator = await startSimulator();
  try {
    const secrets = {
      LDAP_PASSWORD: "demo-bind-password",
      JO_PASSWORD: "demo-user-password",
      ASTRA_LICENSE: "demo-licence",
      S3_ACCESS_KEY: "demo-access-key",
      S3_SECRET_KEY: "demo-secret-key",
    };
    const env = { ...isolatedEnv(engine, cwd), ...simulator.env, ...secrets };
    const [version] = (await run(engine, ["version"], { cwd, env })).stdout.split("\n");
    console.log(`A simulated Astra is at ${simulator.endpoint}. The engine is ${version ?? engine}.`);
    await tour(simulator, cwd, env);
  } finally {
    await simulator.close();
  }
}

main().catch((error: unknown) => {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
});
