// Times the whole of a `cdktf deploy` that changes nothing, with our constructs and with Vault's, in turn.
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { shellWord } from "../../providers/astra/text/escapes";
import { findOrInstallCli, installVaultConstructs } from "../engine";
import { run } from "../run";
import { Arena } from "./arena";
import { copyVaultProvider } from "./peers";
import { writeJson } from "./stacks";
import { medians, repeat, type Bench } from "./support";
import { startVault } from "./vault-server";

export interface DeployFigures {
  readonly seconds: number;
  readonly vaultSeconds: number;
  readonly againstVault: number;
}

/** Without the last flag, CDKTF would ask a registry for Vault's checksums. */
const DEPLOY = ["deploy", "--auto-approve", "--no-color", "--skip-provider-lock"];

function writeProject(folder: string, ...args: string[]): void {
  const tsx = pathToFileURL(require.resolve("tsx")).href;
  const app = ["node", "--import", tsx, join(__dirname, "deploy-app.ts"), ...args].map(shellWord).join(" ");
  writeJson(folder, "cdktf.json", {
    language: "typescript",
    app,
    projectId: "bench",
    sendCrashReports: "false",
  });
}

export const measureDeploy = (bench: Bench, size: number): Promise<DeployFigures> =>
  Arena.during(bench, async ({ astra, root, env }) => {
    const vaultFolder = join(root, "vault");
    writeProject(astra, "astra", String(size));
    writeProject(vaultFolder, "vault", String(size), installVaultConstructs());
    copyVaultProvider(join(vaultFolder, "cdktf.out/stacks/bench"));
    const vault = await startVault(bench.env);
    async function deploy(cwd: string, expected = "No changes."): Promise<number> {
      const options = { cwd, env: { ...env, ...vault.env } };
      const { output, seconds } = await run(process.execPath, [findOrInstallCli(), ...DEPLOY], options);
      if (!output.includes(expected))
        throw new Error(`The deploy in ${cwd} did not say "${expected}":\n${output}`);
      return seconds;
    }
    try {
      for (const folder of [astra, vaultFolder]) await deploy(folder, "Apply complete!");
      const rounds = await repeat(2 * bench.runs + 1, async () => {
        const seconds = await deploy(astra);
        const vaultSeconds = await deploy(vaultFolder);
        return { seconds, vaultSeconds, againstVault: seconds / vaultSeconds };
      });
      return medians(rounds);
    } finally {
      await vault.close();
    }
  });
