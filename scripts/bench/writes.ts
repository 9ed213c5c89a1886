// Times a first apply and a destroy with our provider and Vault's, in turn.
import { join } from "node:path";
import { Arena } from "./arena";
import { writeNullConfig, writeVaultConfig } from "./peers";
import { writeAstraConfig, type Shape } from "./stacks";
import { medians, repeat, type Bench } from "./support";
import { startVault } from "./vault-server";

export interface WriteFigures {
  readonly seconds: number;
  readonly againstVault: number;
  readonly againstNull: number;
  readonly requests: number;
  readonly vaultRequests: number;
  /** The processor time of the simulator, which shares the machine with the engine. */
  readonly simulatorSeconds: number;
}

export const measureWrites = (
  bench: Bench,
  size: number,
  shape: Shape,
): Promise<Record<"apply" | "destroy", WriteFigures>> =>
  Arena.during(bench, async (arena) => {
    const nullFolder = join(arena.root, "null");
    const vaultFolder = join(arena.root, "vault");
    writeAstraConfig(arena.astra, size, shape);
    writeNullConfig(nullFolder, size, shape);
    writeVaultConfig(vaultFolder, size, shape);
    const vault = await startVault(bench.env);

    async function once(command: string): Promise<WriteFigures> {
      vault.requests = 0;
      const before = process.cpuUsage();
      const { seconds, requests } = await arena.engine(arena.astra, command, "-auto-approve");
      const { user, system } = process.cpuUsage(before);
      const against = async (folder: string): Promise<number> =>
        seconds / (await arena.engine(folder, command, "-auto-approve")).seconds;
      return {
        seconds,
        againstVault: await against(vaultFolder),
        againstNull: await against(nullFolder),
        requests,
        vaultRequests: vault.requests,
        simulatorSeconds: (user + system) / 1e6,
      };
    }

    try {
      Object.assign(arena.env, vault.env);
      for (const folder of [arena.astra, nullFolder, vaultFolder]) await arena.engine(folder, "init");
      const rounds = await repeat(bench.runs, async () => ({
        apply: await once("apply"),
        destroy: await once("destroy"),
      }));
      return {
        apply: medians(rounds.map(({ apply }) => apply)),
        destroy: medians(rounds.map(({ destroy }) => destroy)),
      };
    } finally {
      await vault.close();
    }
  });
