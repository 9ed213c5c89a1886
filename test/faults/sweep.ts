// Fails each write of an example in turn. `npm run sweep` runs every case; `npm test` a seeded sample.
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import type { LoggedRequest } from "../../lib/simulator";
import { enterStack, runApp, useExample } from "../support/app";
import { Astra } from "../support/astra";
import { succeeded } from "../support/process";
import { Workspace } from "../support/workspace";

interface Phase {
  writes: string[];
  /** The summary of the account after it. */
  expected: unknown;
  env?: Record<string, string>;
  /** Changes the synthesized resources. */
  edit?: (resources: any) => void;
}

interface Sweep {
  example: string;
  stack: string;
  /** Creates what the example expects to find. */
  prepare?: (astra: Astra) => Promise<unknown>;
  /** In order, each with the `env` and `edit` of those before. The last one destroys. */
  phases: Phase[];
  /** Names a write by its content, since Terraform's order varies. */
  labelOf: (astra: Astra, request: LoggedRequest) => string;
  summaryOf: (workspace: Workspace) => unknown;
}

export const each = (method: string, objects: string[]) => objects.map((object) => `${method} ${object}`);

/** A round goes through all phases, and fails the write at its index in each. */
function roundsOf(phases: Phase[]) {
  const length = Math.max(...phases.map(({ writes }) => writes.length));
  const all = Array.from({ length }).flatMap((_, index) =>
    [false, true].map((afterEffect) => ({ index, afterEffect })),
  );
  const seed = Number(process.env.SWEEP_SEED ?? 1);
  return process.env.SWEEP === "all"
    ? all
    : fc.sample(fc.noBias(fc.constantFrom(...all)), { seed, numRuns: 1 });
}

export function describeSweep({ example, stack, prepare, phases, labelOf, summaryOf }: Sweep) {
  let workspace: Workspace;
  const prepared = new Map<Phase, { config: string; env: object }>();
  const flagsOf = (phase: Phase) => (phase === phases.at(-1) ? ["-destroy"] : []);

  async function freshAccount() {
    Object.assign(workspace, { astra: await Astra.start() });
    await prepare?.(workspace.astra);
    rmSync(join(workspace.dir, `terraform.${stack}.tfstate`), { force: true });
  }

  function runPhase(phase: Phase) {
    const { config, env } = prepared.get(phase)!;
    Object.assign(workspace.env, env, workspace.sim.env);
    writeFileSync(join(workspace.cwd, "cdk.tf.json"), config);
    return workspace.run("apply", "-auto-approve", ...flagsOf(phase));
  }

  beforeAll(async () => {
    workspace = await Workspace.create();
    useExample(workspace, example);
    for (const [index, phase] of phases.entries()) {
      Object.assign(workspace.env, phase.env);
      if (index === 0 || phase.env) await runApp(workspace);
      const config = JSON.parse(
        readFileSync(join(workspace.dir, `cdktf.out/stacks/${stack}/cdk.tf.json`), "utf8"),
      );
      for (const { edit } of phases.slice(0, index + 1)) edit?.(config.resource);
      prepared.set(phase, { config: JSON.stringify(config), env: { ...workspace.env } });
    }
    await enterStack(workspace, stack);
  });

  test(`the sweep lists every write that the ${example} example makes`, async () => {
    await freshAccount();
    const seen: string[] = [];
    workspace.sim.inject({
      times: Infinity,
      match: ({ method }) => method !== "GET",
      run: (request) => seen.push(labelOf(workspace.astra, request)),
    });
    for (const phase of phases) {
      succeeded(await runPhase(phase));
      expect(seen.splice(0).sort()).toEqual(phase.writes.toSorted());
      expect(summaryOf(workspace)).toEqual(phase.expected);
    }
    const cases = 2 * phases.flatMap(({ writes }) => writes).length;
    expect(readFileSync(join(__dirname, "../../CONTRIBUTING.md"), "utf8")).toContain(`${cases} cases`);
  });

  test.each(roundsOf(phases))(
    "write $index of each phase fails (after taking effect: $afterEffect)",
    async ({ index, afterEffect }) => {
      await freshAccount();
      for (const phase of phases) {
        const write = phase.writes[index];
        if (write) {
          // 500 is never retried, so the run has to cope with the failure itself.
          const match = (request: LoggedRequest) =>
            request.method !== "GET" && labelOf(workspace.astra, request) === write;
          const fault = workspace.sim.inject({ match, afterEffect, status: 500 });
          expect((await runPhase(phase)).text).not.toMatch(/Unexpected provider error|bug in the provider/);
          expect([write, fault.hits]).toEqual([write, 1]);
        }
        succeeded(await runPhase(phase));
        expect([write, summaryOf(workspace)]).toEqual([write, phase.expected]);
        expect(succeeded(await workspace.tryPlan(undefined, ...flagsOf(phase))).text).toMatch("No changes.");
      }
    },
  );
}
