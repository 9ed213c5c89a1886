// `npm run bench [-- --runs N --sizes 20,2000]` prints the tables of docs/performance.md.
import { mkdtempSync, rmSync } from "node:fs";
import { cpus, tmpdir, totalmem } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { findOrInstallEngine, isolatedEnv, ROOT } from "../engine";
import { run } from "../run";
import {
  countAppRequests,
  countRequests,
  measureApply,
  measureCommand,
  measurePlan,
  measureStandalonePlan,
  type Comparison,
  type Timed,
} from "./engine";
import { measureLaunch } from "./launch";
import { median, repeat, type Bench } from "./support";

/** The size for everything but the plans. The engine's own apply is too slow beyond it. */
const MAIN_SIZE = 2000;

const row = (...cells: (string | number)[]): void => console.log(`| ${cells.join(" | ")} |`);
const seconds = (value: number): string => `${value.toFixed(value < 10 ? 2 : 1)} s`;
const ratio = (value: number, floor: number): string => (value / floor).toFixed(2);

function header(...titles: string[]): void {
  console.log();
  row(...titles);
  row(...titles.map(() => "---"));
}

function timedRow(name: string, it: Timed, ...more: string[]): void {
  const times = [seconds(it.seconds), seconds(it.floorSeconds), ratio(it.seconds, it.floorSeconds)];
  row(name, ...times, it.requests, `${it.peakMb.toFixed(0)} MB`, ...more);
}

const comparisonRow = (name: string, it: Comparison): void =>
  timedRow(name, it, ...[it.providerCpu, it.engineCpu, it.floorCpu].map(seconds));

async function measureSynth(
  { env, scratch, runs }: Bench,
  size: number,
): Promise<[astra: number, bare: number]> {
  async function once(kind: string): Promise<number> {
    const options = { cwd: ROOT, env: { ...env, CDKTF_OUTDIR: mkdtempSync(join(scratch, "synth-")) } };
    return Number(
      (
        await run(
          process.execPath,
          ["--import", "tsx", join(__dirname, "synth-app.ts"), kind, String(size)],
          options,
        )
      ).stdout,
    );
  }
  const pairs = await repeat(2 * runs + 1, async (): Promise<[number, number]> => [
    await once("astra"),
    await once("bare"),
  ]);
  return [median(pairs.map(([astra]) => astra)), median(pairs.map(([, bare]) => bare))];
}

async function report(bench: Bench, sizes: readonly number[]): Promise<void> {
  const [version] = (
    await run(bench.engine, ["version"], { cwd: bench.scratch, env: bench.env })
  ).stdout.split("\n");
  const machine = `${cpus().length} cores of ${cpus()[0]?.model ?? "an unknown CPU"}, ${(totalmem() / 2 ** 30).toFixed(0)} GiB`;
  console.log(`${machine}, Node ${process.version}, ${version ?? ""}. Plans are medians of ${bench.runs}.`);
  const size = Math.min(MAIN_SIZE, Math.max(...sizes));

  header(
    "Run",
    "Time",
    "Floor",
    "Ratio",
    "Requests",
    "Provider memory",
    "Provider CPU",
    "Engine CPU",
    "Floor CPU",
  );
  for (const each of sizes) comparisonRow(`No-change plan, ${each}`, await measurePlan(bench, each));
  for (const each of new Set([Math.min(...sizes), size]))
    comparisonRow(`Standalone plan, ${each}`, await measureStandalonePlan(bench, each));
  comparisonRow(`First apply, ${size}`, await measureApply(bench, size));

  header("Command", "Time", "Floor", "Ratio", "Requests", "Memory");
  for (const command of ["drift", "review"])
    for (const each of sizes) timedRow(`${command}, ${each}`, await measureCommand(bench, each, command));

  header(`In an account of ${size}`, "Requests");
  for (const [name, requests] of Object.entries(await countRequests(bench, size))) row(name, requests);

  // An app brings four resources: itself, two schedules and a hook.
  const apps = Math.ceil(size / 4);
  header(`With ${apps} apps`, "Requests");
  for (const [name, requests] of Object.entries(await countAppRequests(bench, apps))) row(name, requests);

  header("Step", "Time", "Floor", "Ratio");
  const { nodeMs, readyMs } = await measureLaunch(bench);
  const steps: [string, number, number][] = [
    ["Launch to ready for calls", readyMs, nodeMs],
    [`Synth of ${size} constructs`, ...(await measureSynth(bench, size))],
  ];
  for (const [name, time, floor] of steps)
    row(name, `${time.toFixed(0)} ms`, `${floor.toFixed(0)} ms`, ratio(time, floor));
}

async function main(): Promise<void> {
  const { values } = parseArgs({
    options: { runs: { type: "string", default: "3" }, sizes: { type: "string", default: "20,2000,10000" } },
  });
  const [runs = 0, ...sizes] = [values.runs, ...values.sizes.split(",")].map(Number);
  if (![runs, ...sizes].every((it) => Number.isInteger(it) && it > 0))
    throw new Error("--runs and --sizes take whole numbers above 0.");
  const engine = findOrInstallEngine();
  const scratch = mkdtempSync(join(tmpdir(), "astra-bench-"));
  try {
    await report({ engine, scratch, runs, env: isolatedEnv(engine, scratch) }, sizes);
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

main().catch((error: unknown) => {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
});
