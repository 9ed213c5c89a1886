// `npm run bench [-- --runs N --sizes 20,2000]` prints the tables of docs/performance.md.
import { mkdtempSync, rmSync } from "node:fs";
import { cpus, tmpdir, totalmem } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { installFromCondaForge, isolatedEnv, ROOT } from "../engine";
import { run } from "../run";
import { measureLargeDrift, measureOnApps, measureOnUsers, type CommandFigures } from "./commands";
import { measureDeploy } from "./deploys";
import { measurePlan, type PlanFigures } from "./plans";
import { median, repeat, type Bench } from "./support";
import { measureWrites } from "./writes";

/** The largest size for the commands. `drift` also runs on five times as many. */
const MAIN_SIZE = 2000;
/** The largest size for writes: 200 users with a role binding each. */
const WRITE_SIZE = 400;

const DEPLOY_SIZE = 200;

const row = (...cells: (string | number)[]): void => console.log(`| ${cells.join(" | ")} |`);
const seconds = (value: number): string => `${value.toFixed(value < 10 ? 2 : 1)} s`;
const ratio = (value: number, floor: number): string => (value / floor).toFixed(2);

function header(...titles: string[]): void {
  console.log();
  row(...titles);
  row(...titles.map(() => "---"));
}

const megabytes = (value: number): string => `${value.toFixed(0)} MB`;

function planRow(name: string, it: PlanFigures): void {
  const ratios = [it.againstVault, it.againstNull].map((value) => value.toFixed(2));
  row(name, seconds(it.seconds), ...ratios, `${it.requests} and ${it.vaultRequests}`, megabytes(it.peakMb));
}

function commandRows(subject: string, figures: ReadonlyMap<string, CommandFigures>): void {
  for (const [name, it] of figures)
    row(
      `\`${name}\`, ${subject}`,
      seconds(it.seconds),
      it.againstNull.toFixed(2),
      it.requests,
      megabytes(it.peakMb),
    );
}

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

async function reportWrites(bench: Bench, size: number): Promise<void> {
  header(
    `Writing ${size} resources`,
    "Time",
    "Against Vault",
    "Against null",
    "Requests, ours and Vault's",
    "Simulator's CPU",
  );
  for (const shape of ["named", "count"] as const) {
    const { apply, destroy } = await measureWrites(bench, size, shape);
    for (const [name, it] of Object.entries({ "First apply": apply, Destroy: destroy }))
      row(
        shape === "count" ? `${name}, with \`count\`` : name,
        seconds(it.seconds),
        it.againstVault.toFixed(2),
        it.againstNull.toFixed(2),
        `${it.requests} and ${it.vaultRequests}`,
        seconds(it.simulatorSeconds),
      );
  }
}

async function report(bench: Bench, sizes: readonly number[]): Promise<void> {
  const [version] = (
    await run(bench.engine, ["version"], { cwd: bench.scratch, env: bench.env })
  ).stdout.split("\n");
  const machine = `${cpus().length} cores of ${cpus()[0]?.model ?? "an unknown CPU"}, ${(totalmem() / 2 ** 30).toFixed(0)} GiB`;
  console.log(`${machine}, Node ${process.version}, ${version ?? ""}. Medians of ${bench.runs}.`);
  const size = Math.min(MAIN_SIZE, Math.max(...sizes));

  header("No-change `cdktf deploy` of", "Time", "Vault's", "Against Vault");
  const deploySize = Math.min(DEPLOY_SIZE, size);
  const deploy = await measureDeploy(bench, deploySize);
  row(deploySize, seconds(deploy.seconds), seconds(deploy.vaultSeconds), deploy.againstVault.toFixed(2));

  header(
    "No-change plan of",
    "Time",
    "Against Vault",
    "Against null",
    "Requests, ours and Vault's",
    "Memory",
  );
  for (const each of sizes) planRow(String(each), await measurePlan(bench, each));
  planRow(`${Math.min(...sizes)}, standalone build`, await measurePlan(bench, Math.min(...sizes), true));

  await reportWrites(bench, Math.min(WRITE_SIZE, size));

  header("Command", "Time", "Against null's plan", "Requests", "Memory");
  commandRows(`${size} resources`, await measureOnUsers(bench, size));
  const apps = Math.ceil(size / 4);
  commandRows(`${apps} apps`, await measureOnApps(bench, apps));

  header("Command", "Time", "Against `terraform state pull`", "Requests", "Memory");
  const drift = await measureLargeDrift(bench, 5 * size);
  row(
    `\`drift\`, ${5 * size} resources`,
    seconds(drift.seconds),
    drift.againstPull.toFixed(2),
    drift.requests,
    megabytes(drift.peakMb),
  );

  header("Step", "Time", "Bare resources", "Ratio");
  const [time, floor] = await measureSynth(bench, size);
  row(`Synth of ${size} constructs`, `${time.toFixed(0)} ms`, `${floor.toFixed(0)} ms`, ratio(time, floor));
}

async function main(): Promise<void> {
  const { values } = parseArgs({
    options: { runs: { type: "string", default: "3" }, sizes: { type: "string", default: "20,200,2000" } },
  });
  const [runs = 0, ...sizes] = [values.runs, ...values.sizes.split(",")].map(Number);
  if (![runs, ...sizes].every((it) => Number.isInteger(it) && it > 0))
    throw new Error("--runs and --sizes take whole numbers above 0.");
  // The peers come from conda-forge under Terraform's registry name, so the engine does too.
  const engine = installFromCondaForge("terraform", "1.15.5", "terraform");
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
