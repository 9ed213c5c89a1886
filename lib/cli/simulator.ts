import { Command, Option } from "commander";
import { shellWord } from "../../providers/astra/text/escapes";
import { QUIRK_NAMES, RELEASES, type Quirk, type Release } from "../simulator/core/quirks";
import { wholeNumber } from "./report/arguments";

interface Options {
  readonly port?: number;
  readonly tls?: boolean;
  readonly latency?: number;
  readonly pageSize?: number;
  readonly quirk?: (Quirk | "all")[];
  readonly release?: Release;
}

export const simulatorCommand: Command = new Command("simulator")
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
    new Option("--release <release>", "take the requests of this release (default: 24.02)").choices(RELEASES),
  )
  .action(async ({ port, tls, latency, pageSize, quirk = [], release }: Options) => {
    const quirks = quirk.flatMap((name) => (name === "all" ? QUIRK_NAMES : name));
    const { startSimulator } = await import("../simulator");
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
    for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => void simulator.close());
    console.log(
      Object.entries(simulator.env)
        .map(([name, value]) => `export ${name}=${shellWord(value)}`)
        .join("\n"),
    );
    console.error("The simulator is running. Ctrl-C stops it and discards its data.");
  });
