// Measures plans and applies with the real engine, each beside its floor of terraform_data resources.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { startSimulator, type Simulator } from "../../lib/simulator";
import { ROOT } from "../engine";
import { run } from "../run";
import { generateApps } from "./apps";
import { generateAstraState, generateFloorState, writeAstraConfig, writeFloorConfig } from "./stacks";
import { median, repeat, type Bench } from "./support";

export interface Timed {
  readonly seconds: number;
  readonly floorSeconds: number;
  readonly requests: number;
  readonly peakMb: number;
}

export interface Comparison extends Timed {
  /** Over all of the provider's launches. */
  readonly providerCpu: number;
  /** The engine's own, without the provider's. */
  readonly engineCpu: number;
  readonly floorCpu: number;
}

/** Loaded into each provider process. On Linux, maxRSS starts at the parent's size, so VmHWM is used. */
const USAGE_HOOK = `process.on("exit", () => {
  const fs = require("fs");
  const { userCPUTime, systemCPUTime, maxRSS } = process.resourceUsage();
  const peak = process.platform === "linux" ? /VmHWM:\\s*(\\d+)/.exec(fs.readFileSync("/proc/self/status", "utf8"))[1] : maxRSS;
  fs.appendFileSync("usage.txt", (userCPUTime + systemCPUTime) / 1e6 + " " + peak / 1024 + "\\n");
});`;

const CLI = join(ROOT, "dist/lib/cli/main.js");

/** The exit code proves that the plan is empty. */
const EMPTY_PLAN = ["plan", "-detailed-exitcode"];

class Arena {
  readonly astra: string;
  readonly floor: string;
  private readonly env: NodeJS.ProcessEnv;

  constructor(
    private readonly bench: Bench,
    readonly simulator: Simulator,
    root: string,
  ) {
    this.astra = join(root, "astra");
    this.floor = join(root, "floor");
    writeFileSync(join(root, "usage.cjs"), USAGE_HOOK);
    this.env = { ...bench.env, ...simulator.env, NODE_OPTIONS: `--require "${join(root, "usage.cjs")}"` };
  }

  /** Bash's `time` counts the CPU of the engine together with the providers it starts. */
  async engine(cwd: string, ...args: string[]): Promise<{ seconds: number; cpu: number }> {
    const script = 'TIMEFORMAT="%U %S"; time "$@" >/dev/null';
    const { seconds, output } = await run("bash", ["-c", script, "bash", this.bench.engine, ...args], {
      cwd,
      env: { ...this.env, LC_ALL: "C" },
    });
    return {
      seconds,
      cpu: output
        .trim()
        .split(/\s+/)
        .slice(-2)
        .reduce((sum, part) => sum + Number(part), 0),
    };
  }

  async compare(...args: string[]): Promise<Comparison> {
    const floor = await this.engine(this.floor, ...args);
    writeFileSync(join(this.astra, "usage.txt"), "");
    this.simulator.requests.length = 0;
    const { seconds, cpu } = await this.engine(this.astra, ...args);
    const launches = readFileSync(join(this.astra, "usage.txt"), "utf8")
      .trim()
      .split("\n")
      .map((line) => line.split(" ").map(Number));
    const providerCpu = launches.reduce((sum, [used = 0]) => sum + used, 0);
    return {
      seconds,
      floorSeconds: floor.seconds,
      requests: this.simulator.requests.length,
      providerCpu,
      peakMb: Math.max(...launches.map(([, peak = 0]) => peak)),
      engineCpu: cpu - providerCpu,
      floorCpu: floor.cpu,
    };
  }

  /** Times one of our commands against the floor's plan. The memory is the command's own. */
  async compareCommand(command: string): Promise<Timed> {
    const floor = await this.engine(this.floor, ...EMPTY_PLAN);
    writeFileSync(join(this.astra, "usage.txt"), "");
    this.simulator.requests.length = 0;
    const { seconds } = await run(process.execPath, [CLI, command, "--dir", "."], {
      cwd: this.astra,
      env: this.env,
    });
    // The command ends after every provider that it starts.
    const peakMb = Number(readFileSync(join(this.astra, "usage.txt"), "utf8").trim().split(" ").at(-1));
    return { seconds, floorSeconds: floor.seconds, requests: this.simulator.requests.length, peakMb };
  }

  async requestsOf(...args: string[]): Promise<number> {
    this.simulator.requests.length = 0;
    await run(process.execPath, [CLI, ...args], {
      cwd: this.astra,
      env: this.env,
    });
    return this.simulator.requests.length;
  }
}

async function inArena<T>(
  bench: Bench,
  size: number,
  deployed: boolean,
  action: (arena: Arena) => Promise<T>,
): Promise<T> {
  const simulator = await startSimulator({ latencyMs: 20, pageSize: 500 });
  const root = mkdtempSync(join(bench.scratch, "arena-"));
  try {
    const arena = new Arena(bench, simulator, root);
    writeAstraConfig(arena.astra, size);
    writeFloorConfig(arena.floor, size);
    if (deployed) {
      generateAstraState(arena.astra, size, simulator);
      generateFloorState(arena.floor, size);
    }
    for (const folder of [arena.astra, arena.floor]) await arena.engine(folder, "init");
    return await action(arena);
  } finally {
    await simulator.close();
    rmSync(root, { recursive: true, force: true });
  }
}

/** A whole pair, because separate medians would mix runs from a machine whose speed drifts. */
function medianPair<T extends Timed>(pairs: readonly T[]): T {
  const ratio = (it: Timed): number => it.seconds / it.floorSeconds;
  const middle = median(pairs.map(ratio));
  return pairs.reduce((chosen, it) => (ratio(it) === middle ? it : chosen));
}

export const measurePlan = (bench: Bench, size: number): Promise<Comparison> =>
  inArena(bench, size, true, async (arena) =>
    medianPair(await repeat(bench.runs, () => arena.compare(...EMPTY_PLAN))),
  );

/** The same plan with Node from the standalone build. This may download that Node. */
export const measureStandalonePlan = (bench: Bench, size: number): Promise<Comparison> =>
  inArena(bench, size, true, async (arena) => {
    await run(process.execPath, [CLI, "install", ".", "--standalone"], {
      cwd: arena.astra,
      env: process.env,
    });
    await arena.engine(arena.astra, "init");
    return medianPair(await repeat(bench.runs, () => arena.compare(...EMPTY_PLAN)));
  });

export const measureCommand = (bench: Bench, size: number, command: string): Promise<Timed> =>
  inArena(bench, size, true, async (arena) =>
    medianPair(await repeat(bench.runs, () => arena.compareCommand(command))),
  );

/** One run, because the engine takes minutes to apply this many of anything. */
export const measureApply = (bench: Bench, size: number): Promise<Comparison> =>
  inArena(bench, size, false, (arena) => arena.compare("apply", "-auto-approve"));

export function countRequests(bench: Bench, size: number): Promise<Record<string, number>> {
  return inArena(bench, size, true, async (arena) => ({
    "drift --unmanaged": await arena.requestsOf(
      "drift",
      "--dir",
      ".",
      "--unmanaged",
      "--ignore",
      "owner@example.com",
    ),
    export: await arena.requestsOf("export", "--out", "../export", "--format", "hcl"),
    "plan of one resource": (
      await arena.compare(...EMPTY_PLAN, "-target=astra_user.u0", "-target=terraform_data.u0")
    ).requests,
  }));
}

export function countAppRequests(bench: Bench, apps: number): Promise<Record<string, number>> {
  // The apps overwrite this smallest of configurations.
  return inArena(bench, 2, false, async (arena) => {
    generateApps(arena.astra, apps, arena.simulator);
    arena.simulator.requests.length = 0;
    await arena.engine(arena.astra, ...EMPTY_PLAN);
    return {
      "No-change plan": arena.simulator.requests.length,
      drift: await arena.requestsOf("drift", "--dir", "."),
      export: await arena.requestsOf("export", "--out", "../export", "--format", "hcl"),
    };
  });
}
