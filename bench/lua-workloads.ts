// What the suites of the WebAssembly Luas share: the workloads, and the system's own interpreters.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { packagePath } from '../sandboxes/paths.ts';
import { type Figure, fastestMs } from './suite.ts';

export const ROUNDS = 5;
export const LIMITS = { memoryBytes: 256 * 2 ** 20, timeMs: 60_000 };

export function workloadsIn(folder: string): string[] {
  const files = readdirSync(packagePath('bench/workloads', folder)).filter((file) => file.endsWith('.lua'));
  return files.map((file) => join(folder, file));
}

/** What the source returns, as text. */
export function inStockLua(program: string, source: string): string {
  try {
    const command = 'io.write(((loadstring or load)(io.read("*a"))()))';
    return execFileSync(program, ['-e', command], { input: source, encoding: 'utf8' });
  } catch (cause) {
    throw new Error(`This suite compares with ${program}, which did not run: "apt-get install ${program}"`, { cause });
  }
}

/** Each runner answers what the workload returned, and all must agree. */
export async function timeWorkload<Runner extends string>(
  name: string,
  runners: Record<Runner, (source: string) => string | Promise<string>>,
): Promise<Record<Runner, number>> {
  const source = readFileSync(packagePath('bench/workloads', name), 'utf8');
  const answers = new Set<string>();
  const timed = Object.entries<(source: string) => string | Promise<string>>(runners).map(([runner, run]) => [
    runner,
    async () => answers.add(await run(source)),
  ]);
  const times = await fastestMs<Runner>(ROUNDS, Object.fromEntries(timed));
  if (answers.size !== 1) throw new Error(`${name} gave different answers: ${[...answers].join(', ')}`);
  return times;
}

export function ratioOf(name: string, oursMs: number, theirsMs: number, atMost?: number): Figure {
  return { name, ratio: oursMs / theirsMs, detail: `${oursMs.toFixed(0)} ÷ ${theirsMs.toFixed(0)} ms`, atMost };
}
