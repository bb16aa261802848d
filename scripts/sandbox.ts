// Runs scripts in a real interpreter on this thread, for the tests and benchmarks that need no service.
import { DEFAULT_DEBUG, type DebugOptions } from '../sandboxes/allocator/types.ts';
import type { Language, Limits, Outcome, Script, Supervisor } from '../sandboxes/types.ts';
import { type OutputFields, outputOf, unpackOutput } from '../workers/output.ts';

export interface RunOptions extends Partial<Omit<Script, 'limits' | 'debug' | 'modules' | 'files' | 'env'>> {
  limits?: Partial<Limits>;
  debug?: Partial<DebugOptions>;
  modules?: Record<string, string>;
  files?: Record<string, string | Uint8Array>;
  env?: Record<string, string>;
}

/** With its result and streams as a caller of the service gets them. */
export type TextOutcome = Omit<Outcome, 'result' | 'stdout' | 'stderr'> & Omit<OutputFields, 'files'>;

export type Run = (source: string | Uint8Array, options?: RunOptions) => TextOutcome;

const LIMITS: Limits = { memoryBytes: 16 * 2 ** 20, timeMs: 50_000, steps: null, outputBytes: 2 ** 20 };
const WAITING = new Int32Array(new SharedArrayBuffer(4));

export const UNSUPERVISED: Supervisor = { checkIn() {}, sleep: (ms) => void Atomics.wait(WAITING, 0, 0, ms) };

/** One literal, as a worker gets: V8 gives an object that is spread together a new shape each time, and slows down. */
export function scriptOf(language: Language, source: string | Uint8Array, options: RunOptions = {}): Script {
  const { name = language.defaultName, inputJson = null, stdin = '', args = [], seed = 1, returnFiles = [] } = options;
  const { functions = [] } = options;
  const files = Object.entries(options.files ?? {});
  const env = Object.entries(options.env ?? {});
  const modules = Object.entries(options.modules ?? {});
  const limits = Object.assign({ ...LIMITS }, options.limits);
  const debug = Object.assign({ ...DEFAULT_DEBUG }, options.debug);
  return { name, source, modules, files, env, returnFiles, inputJson, stdin, args, functions, seed, limits, debug };
}

export function asText(outcome: Outcome): TextOutcome {
  const { result: _, files, ...rest } = outcome;
  const fields = unpackOutput(outputOf({ ...outcome, files: undefined }, 0) as Uint8Array);
  return { ...rest, ...(fields as Omit<OutputFields, 'files'>), ...(files && { files }) };
}

export async function bootSandbox(language: Language): Promise<Run> {
  const sandbox = language.boot(await language.load());
  return (source, options) => asText(sandbox.run(scriptOf(language, source, options), UNSUPERVISED));
}
