export interface Bench {
  readonly engine: string;
  readonly env: NodeJS.ProcessEnv;
  readonly scratch: string;
  readonly runs: number;
}

export const median = (values: readonly number[]): number =>
  values.toSorted((left, right) => left - right)[Math.floor(values.length / 2)] ?? NaN;

/** One after another, so that runs do not disturb each other. */
export async function repeat<T>(times: number, action: () => Promise<T>): Promise<T[]> {
  const results: T[] = [];
  while (results.length < times) results.push(await action());
  return results;
}
