// Times a no-change plan with our provider, Vault's and the null provider, in turn.
import { join } from "node:path";
import { run } from "../run";
import { Arena, CLI, EMPTY_PLAN, type Timed } from "./arena";
import { writeNullStack, writeVaultStack } from "./peers";
import { generateAstraState, writeAstraConfig } from "./stacks";
import { medians, MORE_ROUNDS, repeat, type Bench } from "./support";
import { startVault } from "./vault-server";

export interface PlanFigures {
  readonly seconds: number;
  readonly againstVault: number;
  readonly againstNull: number;
  readonly requests: number;
  readonly vaultRequests: number;
  readonly peakMb: number;
}

/** A plan this small takes under a second, so it gets more rounds. */
const SMALL = 20;

export async function deployAstra(arena: Arena, size: number): Promise<void> {
  writeAstraConfig(arena.astra, size);
  generateAstraState(arena.astra, size, arena.simulator);
  await arena.engine(arena.astra, "init");
}

/** Returns the stack's folder. */
export async function deployNull(arena: Arena, size: number): Promise<string> {
  const folder = join(arena.root, "null");
  writeNullStack(folder, size);
  await arena.engine(folder, "init");
  return folder;
}

export const measurePlan = (bench: Bench, size: number, standalone = false): Promise<PlanFigures> =>
  Arena.during(bench, async (arena) => {
    await deployAstra(arena, size);
    if (standalone) {
      // This may download Node, so it needs this machine's own settings.
      await run(process.execPath, [CLI, "install", ".", "--standalone"], {
        cwd: arena.astra,
        env: process.env,
      });
      await arena.engine(arena.astra, "init");
    }
    const nullFolder = await deployNull(arena, size);
    const vaultFolder = join(arena.root, "vault");
    const vault = await startVault(bench.env);
    try {
      Object.assign(arena.env, vault.env);
      await writeVaultStack(vaultFolder, size, vault);
      await arena.engine(vaultFolder, "init");
      const plan = (folder: string): Promise<Timed> => arena.engine(folder, ...EMPTY_PLAN);
      const peakMb = await arena.memoryOf(() => plan(arena.astra));
      // A ratio is taken within each round, since a machine's speed drifts.
      const rounds = await repeat(bench.runs * (size <= SMALL ? MORE_ROUNDS : 1), async () => {
        vault.requests = 0;
        const { seconds, requests } = await plan(arena.astra);
        const againstVault = seconds / (await plan(vaultFolder)).seconds;
        const againstNull = seconds / (await plan(nullFolder)).seconds;
        return { seconds, againstVault, againstNull, requests, vaultRequests: vault.requests, peakMb };
      });
      return medians(rounds);
    } finally {
      await vault.close();
    }
  });
