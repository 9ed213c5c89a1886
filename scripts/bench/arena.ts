// A deployed stack with its own simulator, in which the engine and our commands are timed.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { startSimulator, type Simulator } from "../../lib/simulator";
import { ROOT } from "../engine";
import { run } from "../run";
import { LATENCY_MS, type Bench } from "./support";

export interface Timed {
  readonly seconds: number;
  readonly requests: number;
}

/** The exit code proves that the plan is empty. */
export const EMPTY_PLAN = ["plan", "-detailed-exitcode"];

export const CLI = join(ROOT, "dist/lib/cli/main.js");

/** Loaded into each Node process. On Linux, maxRSS starts at the parent's size, so VmHWM is used. */
const MEMORY_HOOK = `process.on("exit", () => {
  const fs = require("fs");
  const peak = process.platform === "linux" ? /VmHWM:\\s*(\\d+)/.exec(fs.readFileSync("/proc/self/status", "utf8"))[1] : process.resourceUsage().maxRSS;
  fs.appendFileSync(__dirname + "/memory.txt", peak / 1024 + "\\n");
});`;

export class Arena {
  /** The folder of our stack. */
  readonly astra: string;
  readonly env: NodeJS.ProcessEnv;

  private constructor(
    private readonly bench: Bench,
    readonly simulator: Simulator,
    readonly root: string,
  ) {
    this.astra = join(root, "astra");
    this.env = { ...bench.env, ...simulator.env };
  }

  static async during<T>(bench: Bench, action: (arena: Arena) => Promise<T>): Promise<T> {
    const simulator = await startSimulator({ latencyMs: LATENCY_MS, pageSize: 500 });
    const root = mkdtempSync(join(bench.scratch, "arena-"));
    try {
      return await action(new Arena(bench, simulator, root));
    } finally {
      await simulator.close();
      rmSync(root, { recursive: true, force: true });
    }
  }

  engine(folder: string, ...args: string[]): Promise<Timed> {
    return this.time(this.bench.engine, args, folder);
  }

  command(...args: string[]): Promise<Timed> {
    return this.time(process.execPath, [CLI, ...args], this.astra);
  }

  /** The peak of our largest process, in MB. It takes a run of its own, so that the timed runs load no hook. */
  async memoryOf(action: () => Promise<unknown>): Promise<number> {
    const hook = join(this.root, "memory.cjs");
    const peaks = join(this.root, "memory.txt");
    writeFileSync(hook, MEMORY_HOOK);
    writeFileSync(peaks, "");
    this.env.NODE_OPTIONS = `--require "${hook}"`;
    await action().finally(() => delete this.env.NODE_OPTIONS);
    return Math.max(...readFileSync(peaks, "utf8").split("\n").map(Number));
  }

  private async time(program: string, args: readonly string[], cwd: string): Promise<Timed> {
    this.simulator.requests.length = 0;
    const { seconds } = await run(program, args, { cwd, env: this.env });
    return { seconds, requests: this.simulator.requests.length };
  }
}
