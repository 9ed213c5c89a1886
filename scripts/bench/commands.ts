// Times our commands, in turn with the null provider's plan of as many resources, or with a pull of the state.
import { rmSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../engine";
import { generateApps } from "./apps";
import { Arena, EMPTY_PLAN, type Timed } from "./arena";
import { deployAstra, deployNull } from "./plans";
import { medians, MORE_ROUNDS, repeat, type Bench } from "./support";

export interface CommandFigures extends Timed {
  readonly againstNull: number;
  readonly peakMb: number;
}

type Runs = Record<string, () => Promise<Timed>>;

const HERE = ["--dir", "."];

async function measure(
  bench: Bench,
  arena: Arena,
  size: number,
  runs: Runs,
): Promise<Map<string, CommandFigures>> {
  const nullFolder = await deployNull(arena, size);
  const rounds = new Map<string, Omit<CommandFigures, "peakMb">[]>();
  await repeat(bench.runs, async () => {
    const floor = await arena.engine(nullFolder, ...EMPTY_PLAN);
    for (const [name, once] of Object.entries(runs)) {
      const timed = await once();
      rounds.set(name, [
        ...(rounds.get(name) ?? []),
        { ...timed, againstNull: timed.seconds / floor.seconds },
      ]);
    }
  });
  const figures = new Map<string, CommandFigures>();
  for (const [name, once] of Object.entries(runs))
    figures.set(name, { ...medians(rounds.get(name) ?? []), peakMb: await arena.memoryOf(once) });
  return figures;
}

export const measureOnUsers = (bench: Bench, size: number): Promise<Map<string, CommandFigures>> =>
  Arena.during(bench, async (arena) => {
    await deployAstra(arena, size);
    return measure(bench, arena, size, {
      drift: () => arena.command("drift", ...HERE),
      review: () => arena.command("review", ...HERE),
      "review --policy": () =>
        arena.command("review", ...HERE, "--policy", join(ROOT, "examples/policy/policy.ts")),
      adopt() {
        rmSync(join(arena.astra, "terraform.tfstate"));
        return arena.command("adopt", ...HERE, "--auto-approve");
      },
    });
  });

export interface DriftFigures extends Timed {
  readonly againstPull: number;
  readonly peakMb: number;
}

/** Both runs are short, so they get more rounds. */
export const measureLargeDrift = (bench: Bench, size: number): Promise<DriftFigures> =>
  Arena.during(bench, async (arena) => {
    await deployAstra(arena, size);
    const drift = (): Promise<Timed> => arena.command("drift", ...HERE);
    const rounds = await repeat(bench.runs * MORE_ROUNDS, async () => {
      const pull = await arena.engine(arena.astra, "state", "pull");
      const timed = await drift();
      return { ...timed, againstPull: timed.seconds / pull.seconds };
    });
    return { ...medians(rounds), peakMb: await arena.memoryOf(drift) };
  });

/** An app brings four resources: itself, two schedules and a hook. */
export const measureOnApps = (bench: Bench, apps: number): Promise<Map<string, CommandFigures>> =>
  Arena.during(bench, async (arena) => {
    generateApps(arena.astra, apps, arena.simulator);
    await arena.engine(arena.astra, "init");
    return measure(bench, arena, 4 * apps, {
      plan: () => arena.engine(arena.astra, ...EMPTY_PLAN),
      drift: () => arena.command("drift", ...HERE),
      coverage: () => arena.command("coverage", ...HERE),
    });
  });
