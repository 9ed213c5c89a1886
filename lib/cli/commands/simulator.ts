import { Command, Option } from "commander";
import { shellWord } from "../../../providers/astra/text/escapes";
import { QUIRK_NAMES, RELEASES, type Quirk, type Release } from "../../simulator/core/quirks";
import { wholeNumber } from "../terminal/arguments";
import type { Context, Subcommand } from "../terminal/context";
import { EXIT } from "../terminal/exit-codes";

interface SimulatorArguments {
  readonly port?: number;
  readonly tls?: boolean;
  readonly latency?: number;
  readonly pageSize?: number;
  readonly quirk?: (Quirk | "all")[];
  readonly release?: Release;
}

async function run(
  { port, tls, latency, pageSize, quirk = [], release }: SimulatorArguments,
  context: Context,
): Promise<number> {
  const quirks = quirk.flatMap((name) => (name === "all" ? QUIRK_NAMES : name));
  const { startSimulator } = await import("../../simulator");
  const simulator = await startSimulator({
    port,
    tls,
    latencyMs: latency,
    pageSize,
    quirks,
    release,
  }).catch((error: unknown) => {
    if ((error as NodeJS.ErrnoException).code !== "EADDRINUSE") throw error;
    throw new Error(`Port ${port ?? 0} is in use. Choose another, or leave out --port.`);
  });
  const stopped = new Promise((resolve) => context.signals.once("SIGINT", resolve).once("SIGTERM", resolve));
  context.terminal.print(
    Object.entries(simulator.env)
      .map(([name, value]) => `export ${name}=${shellWord(value)}`)
      .join("\n"),
  );
  context.terminal.progress("The simulator is running. Ctrl-C stops it and discards its data.");
  await stopped;
  await simulator.close();
  return EXIT.ok;
}

export const simulatorCommand: Subcommand<SimulatorArguments> = {
  declare: () =>
    new Command("simulator")
      .description("run a simulated Astra API on loopback, and print the variables that point at it")
      .option("--port <n>", "the port to listen on (default: a free one)", wholeNumber(0, 65535))
      .option("--tls", "serve HTTPS with a throwaway CA")
      .option("--latency <ms>", "delay every reply", wholeNumber(0, 600_000))
      .option("--page-size <n>", "the most items in a page (default: 100)", wholeNumber(1, 1_000_000))
      .addOption(
        new Option("--quirk <names...>", "differ from the default as a real Astra may").choices([
          ...QUIRK_NAMES,
          "all",
        ]),
      )
      .addOption(
        new Option("--release <release>", "take the requests of this release (default: 24.02)").choices(
          RELEASES,
        ),
      ),
  run,
};
