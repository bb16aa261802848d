import { readFile } from 'node:fs/promises';
import { setFlags } from './flags.ts';

/** Compiles a metered module, once for all workers, with the optimizing compiler alone. */
export async function compileOptimized(path: string): Promise<WebAssembly.Module> {
  const bytes = await readFile(path);
  await setFlags(path);
  // Node 24 does not count a compilation as pending work, and would exit in the middle of it.
  const keepAlive = setInterval(() => {}, 1000);
  return WebAssembly.compile(bytes).finally(() => clearInterval(keepAlive));
}
