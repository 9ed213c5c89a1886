// Random refactorings and failures. `npm run model` runs many; `npm test` a sample, which MODEL_SEED selects.
import { Sequence } from "./sequence";

const STEPS = 10;
const MOST_STEPS = 16;
/** A sequence goes on until it has done this much, so that it cannot pass by being refused all the time. */
const AT_LEAST = { appliesPassed: 6, faults: 2, erasures: 1, predictions: 1 };
const FIRST_SEED = Number(process.env.MODEL_SEED ?? 1);
const SEEDS = Array.from({ length: Number(process.env.MODEL_SEQUENCES ?? 1) }, (_, n) => FIRST_SEED + n);
const totals: Record<string, number> = {};

test.concurrent.each(SEEDS)(
  "seed %i loses nobody, no backup and no protection, widens nothing, undoes no failover, keeps an owner and converges",
  async (seed) => {
    const sequence = await Sequence.start(seed);
    const lacking = () =>
      Object.entries(AT_LEAST).filter(([name, least]) => (sequence.counts as any)[name] < least);
    for (let step = 1; step <= MOST_STEPS && sequence.violations.size === 0; step++) {
      await sequence.step(step >= STEPS, step >= STEPS && sequence.counts.erasures === 0);
      if (step >= STEPS && lacking().length === 0) break;
    }
    for (const [name, amount] of Object.entries(sequence.counts)) totals[name] = (totals[name] ?? 0) + amount;
    const report = [...sequence.violations].map((it) => `VIOLATION ${it}`);
    expect([...report, ...(report.length > 0 ? sequence.log : [])].join("\n")).toBe("");
    expect(lacking()).toEqual([]);
  },
);

afterAll(() => {
  if (process.env.MODEL_SEQUENCES) process.stderr.write(`${JSON.stringify(totals)}\n`);
});
