import { execFileSync } from "node:child_process";
import {
  findOrInstallCli,
  findOrInstallEngine,
  installOpenTofu,
  isolatedEnv,
  ROOT,
} from "../../scripts/engine";

/** Installs the engines once, before the workers start. */
export default function globalSetup() {
  const engine = findOrInstallEngine();
  // CDKTF itself runs the engine during a synth that has imports.
  Object.assign(process.env, { TEST_ENGINE: engine, TERRAFORM_BINARY_NAME: engine, CHECKPOINT_DISABLE: "1" });
  process.env.TEST_ENGINE_VERSION = execFileSync(engine, ["version"], { env: isolatedEnv(engine, ROOT) })
    .toString()
    .split("\n")[0];
  // The engine is a Go program whose commands are short, so collecting garbage less often saves time.
  process.env.GOGC ??= "400";
  process.env.TEST_CLI = findOrInstallCli();
  try {
    process.env.TEST_OPENTOFU = installOpenTofu();
  } catch (error) {
    console.warn(`\nTests of OpenTofu will be skipped: ${(error as Error).message}`);
  }
}
