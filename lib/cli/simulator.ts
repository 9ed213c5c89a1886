import { Command } from "commander";
import { shellWord } from "../../providers/astra/inputs/escapes";
import { wholeNumber } from "./report/arguments";

interface Options {
  readonly port?: number;
  readonly tls?: boolean;
  readonly latency?: number;
  readonly pageSize?: number;
}

export const simulatorCommand: Command = new Command("simulator")
  .description("run a simulated Astra API on loopback, and print the variables that point at it")
  .option("--port <n>", "the port to listen on (default: a free one)", wholeNumber(0, 65535))
  .option("--tls", "serve HTTPS with a throwaway CA")
  .option("--latency <ms>", "delay every reply", wholeNumber(0, 600_000))
  .option("--page-size <n>", "the most items in a page (default: 100)", wholeNumber(1, 1_000_000))
  .action(async ({ port, tls, latency, pageSize }: Options) => {
    const { startSimulator } = await import("../simulator");
    const simulator = await startSimulator({ port, tls, latencyMs: latency, pageSize }).catch(
      (error: unknown) => {
        if ((error as NodeJS.ErrnoException).code !== "EADDRINUSE") throw error;
        throw new Error(`Port ${port ?? 0} is in use. Choose another, or leave out --port.`);
      },
    );
    for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => void simulator.close());
    console.log(
      Object.entries(simulator.env)
        .map(([name, value]) => `export ${name}=${shellWord(value)}`)
        .join("\n"),
    );
    console.error("The simulator is running. Ctrl-C stops it and discards its data.");
  });
