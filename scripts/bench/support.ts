export interface Bench {
  readonly engine: string;
  readonly env: NodeJS.ProcessEnv;
  readonly scratch: string;
  readonly runs: number;
}

/** Before each server. */
export const LATENCY_MS = 20;

/** A short run varies more, and gets this many times the usual rounds. */
export const MORE_ROUNDS = 7;

export const median = (values: readonly number[]): number =>
  values.toSorted((left, right) => left - right)[Math.floor(values.length / 2)] ?? NaN;

/** One after another, so that runs do not disturb each other. */
export async function repeat<T>(times: number, action: () => Promise<T>): Promise<T[]> {
  const results: T[] = [];
  while (results.length < times) results.push(await action());
  return results;
}

/** The median of each figure. */
export function medians<K extends string>(rounds: readonly Record<K, number>[]): Record<K, number> {
  const names = Object.keys(rounds[0] ?? {}) as K[];
  return Object.fromEntries(names.map((name) => [name, median(rounds.map((it) => it[name]))])) as Record<
    K,
    number
  >;
}
