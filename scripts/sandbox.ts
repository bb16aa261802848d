// Runs scripts in a real interpreter on this thread, for the tests and benchmarks that need no service.
import { DEFAULT_DEBUG, type DebugOptions } from '../sandboxes/allocator/types.ts';
import type { Language, Limits, Outcome, Script } from '../sandboxes/types.ts';

export interface RunOptions extends Partial<Omit<Script, 'limits' | 'debug' | 'modules'>> {
  limits?: Partial<Limits>;
  debug?: Partial<DebugOptions>;
  modules?: Record<string, string>;
}

export type Run = (source: string | Uint8Array, options?: RunOptions) => Outcome;

const LIMITS: Limits = { memoryBytes: 16 * 2 ** 20, timeMs: 50_000, steps: null, outputBytes: 2 ** 20 };
const WAITING = new Int32Array(new SharedArrayBuffer(4));

export async function bootSandbox(language: Language): Promise<Run> {
  const sandbox = language.boot(await language.load());
  const supervisor = { checkIn() {}, sleep: (ms: number) => void Atomics.wait(WAITING, 0, 0, ms) };
  return (source, { limits, debug, modules = {}, ...rest } = {}) => {
    const defaults = { name: language.defaultName, source, inputJson: null, stdin: '', args: [], seed: 1 };
    const options = { limits: { ...LIMITS, ...limits }, debug: { ...DEFAULT_DEBUG, ...debug } };
    return sandbox.run({ ...defaults, ...rest, ...options, modules: Object.entries(modules) }, supervisor);
  };
}
