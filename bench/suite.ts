// What a benchmark suite is, and the arithmetic that suites share. A suite is a module in `suites/` that exports
// `measure(): Promise<Figure[]>`.

export interface Figure {
  name: string;
  /** A ratio of two things measured in this run. */
  ratio: number;
  /** The raw numbers behind it. */
  detail: string;
  atMost?: number;
  atLeast?: number;
}

export interface Suite {
  measure(): Promise<Figure[]>;
}

export function geometricMean(values: readonly number[]): number {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}

/**
 * The shortest time of each contender, in milliseconds. They take turns, so that a noisy spell falls on all of them.
 */
export async function fastestMs<Name extends string>(
  rounds: number,
  contenders: Record<Name, () => unknown>,
): Promise<Record<Name, number>> {
  const names = Object.keys(contenders) as Name[];
  const best = Object.fromEntries(names.map((name) => [name, Infinity])) as Record<Name, number>;
  for (let round = 0; round < rounds; round++) {
    for (const name of names) {
      const startMs = performance.now();
      await contenders[name]();
      best[name] = Math.min(best[name], performance.now() - startMs);
    }
  }
  return best;
}
