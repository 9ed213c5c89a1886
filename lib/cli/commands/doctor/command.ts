import { Command, Option } from "commander";
import { checkAccount } from "./account";
import { checkConnection, type ProviderBlock } from "./connection";
import { checkMachine } from "./machine";
import { runProbe } from "./probe";
import { findProviderBlocks } from "./provider-blocks";
import { doctorJson, doctorText, failuresIn, type Examined } from "./report";
import type { Context, Subcommand } from "../../terminal/context";
import { EXIT } from "../../terminal/exit-codes";

interface DoctorArguments {
  readonly dir?: string;
  readonly format: "text" | "json";
  readonly probe?: boolean;
  readonly autoApprove?: boolean;
}

async function examine(
  context: Context,
  target: ProviderBlock,
  { probe, autoApprove = false }: DoctorArguments,
): Promise<Examined> {
  const [connection, api] = await checkConnection(context, target);
  if (!api) return { checks: connection };
  try {
    const checks = [...connection, ...(await checkAccount(api))];
    if (!probe) return { checks };
    const [assumptions, ending] = await runProbe(context, api, autoApprove);
    return { checks: [...checks, ...ending], assumptions };
  } finally {
    api.close();
  }
}

async function run(args: DoctorArguments, context: Context): Promise<number> {
  const machine = await checkMachine(context);
  const [targets, project] = await findProviderBlocks(context, args.dir);
  const accounts: Examined[] = [];
  for (const target of targets) {
    // After a failure or an interrupt, nothing more is written.
    const probe = args.probe && failuresIn({ checks: project, accounts }) === 0;
    accounts.push(await examine(context, target, { ...args, probe }));
  }
  const diagnosis = { checks: [...machine, ...project], accounts };
  context.terminal.print((args.format === "json" ? doctorJson : doctorText)(diagnosis));
  return failuresIn(diagnosis) > 0 ? EXIT.error : EXIT.ok;
}

export const doctorCommand: Subcommand<DoctorArguments> = {
  declare: () =>
    new Command("doctor")
      .description(
        "check this machine, the connection and the account; it only reads, unless --probe is given",
      )
      .option("--dir <dir>", "an HCL folder, in place of the project here")
      .addOption(
        new Option("--format <format>", "json holds no host, name or secret")
          .choices(["text", "json"])
          .default("text"),
      )
      .option("--probe", "also try what the provider assumes of Astra, on a throwaway user")
      .option("--auto-approve", "do not ask before the probe"),
  run,
};
