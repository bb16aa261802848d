import { readFile } from 'node:fs/promises';
import { setFlagsFromString } from 'node:v8';

/**
 * Compiles a metered module, once for all workers, with the optimizing compiler alone. V8 would start in its baseline
 * compiler and cannot replace a function while it runs, and an interpreter's main loop runs for a whole job.
 * The flags are the process's, so they hold for any module compiled after this.
 */
export async function compileOptimized(path: string): Promise<WebAssembly.Module> {
  setFlagsFromString('--no-liftoff');
  setFlagsFromString('--no-wasm-lazy-compilation');
  // The meter marks its calls as unlikely, which keeps their spills out of the loops. Later versions need no flag.
  if (Number.parseFloat(process.versions.v8) < 13.6) setFlagsFromString('--experimental-wasm-branch-hinting');
  // The interpreters spend up to half their time in the allocator, and this lets its common path be one function.
  setFlagsFromString('--max-inlined-bytecode-size-cumulative=2500');
  const bytes = await readFile(path);
  // Node 24 does not count a compilation as pending work, and would exit in the middle of it.
  const keepAlive = setInterval(() => {}, 1000);
  return WebAssembly.compile(bytes).finally(() => clearInterval(keepAlive));
}
