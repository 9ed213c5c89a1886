import { Command, Option } from "commander";
import { checkAccount } from "./doctor/account";
import { checkConnection, type ProviderBlock } from "./doctor/connection";
import { checkMachine } from "./doctor/machine";
import { runProbe } from "./doctor/probe";
import { findProviderBlocks } from "./doctor/provider-blocks";
import { doctorJson, doctorText, failuresIn, type Examined } from "./doctor/report";

interface DoctorOptions {
  readonly dir?: string;
  readonly format: "text" | "json";
  readonly probe?: boolean;
  readonly autoApprove?: boolean;
}

async function examine(
  target: ProviderBlock,
  { probe, autoApprove = false }: DoctorOptions,
): Promise<Examined> {
  const [connection, api] = await checkConnection(target);
  if (!api) return { checks: connection };
  try {
    const checks = [...connection, ...(await checkAccount(api))];
    if (!probe) return { checks };
    const [assumptions, ending] = await runProbe(api, autoApprove);
    return { checks: [...checks, ...ending], assumptions };
  } finally {
    api.close();
  }
}

export const doctorCommand: Command = new Command("doctor")
  .description("check this machine, the connection and the account; it only reads, unless --probe is given")
  .option("--dir <dir>", "an HCL folder, in place of the project here")
  .addOption(
    new Option("--format <format>", "json holds no host, name or secret")
      .choices(["text", "json"])
      .default("text"),
  )
  .option("--probe", "also try what the provider assumes of Astra, on a throwaway user")
  .option("--auto-approve", "do not ask before the probe")
  .action(async (options: DoctorOptions) => {
    const machine = await checkMachine();
    const [targets, project] = await findProviderBlocks(options.dir);
    const accounts: Examined[] = [];
    for (const target of targets) {
      // After a failure or an interrupt, nothing more is written.
      const probe = options.probe && failuresIn({ checks: project, accounts }) === 0;
      accounts.push(await examine(target, { ...options, probe }));
    }
    const diagnosis = { checks: [...machine, ...project], accounts };
    console.log((options.format === "json" ? doctorJson : doctorText)(diagnosis));
    if (failuresIn(diagnosis) > 0) process.exitCode = 1;
  });
