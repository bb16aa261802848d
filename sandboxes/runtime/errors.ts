// Puts the ends of jobs into words.
import { MAX_TRACEBACK_FRAMES } from '../allocator/debug/debugger.ts';
import { type Place, Stop } from '../allocator/stop.ts';
import type { ScriptError } from '../types.ts';
import type { Job } from './job.ts';

/** The most of a script's own message or traceback that is kept. Read no more than this from an interpreter. */
export const MAX_ERROR_BYTES = 16_384;

/** JSON takes six characters for most control characters, and lists and batches hold errors by the thousand. */
const MAX_ERROR_JSON_CHARS = 2 * MAX_ERROR_BYTES + 2;

function cut(text: string): string {
  let kept = text.slice(0, MAX_ERROR_BYTES);
  while (6 * kept.length > MAX_ERROR_JSON_CHARS && JSON.stringify(kept).length > MAX_ERROR_JSON_CHARS) {
    kept = kept.slice(0, (kept.length * 3) >> 2);
  }
  return kept.length === text.length && text.length < MAX_ERROR_BYTES ? text : `${kept}… (cut)`;
}

export function boundedError({ message, file, line, traceback }: ScriptError): ScriptError {
  return { message: cut(message), file, line, traceback: cut(traceback) };
}

export function stackOverflow(): Stop<'error'> {
  return new Stop('error', 'stack overflow: the script nests too deeply for the interpreter');
}

/** The stop that an exception from the interpreter stands for. One that stands for none is thrown on. */
export function asStop(thrown: unknown): Stop {
  if (thrown instanceof Stop) return thrown;
  if (thrown instanceof RangeError && thrown.message.includes('call stack')) return stackOverflow();
  if (thrown instanceof WebAssembly.RuntimeError) {
    return new Stop('internal_error', `the interpreter crashed: ${thrown.message}`);
  }
  throw thrown;
}

/** An error at the line that the script is on, unless `place` says where it was. */
export function errorAt({ heap }: Job, message: string, place: Place | null = null): ScriptError {
  const { file, line, stack } = place ?? { ...heap.here(), stack: heap.locator.callStack(MAX_TRACEBACK_FRAMES + 1) };
  const frames = stack.map((frame, depth) =>
    depth < MAX_TRACEBACK_FRAMES ? `\n\t${frame.file}:${frame.line}: in ${frame.function}` : '\n\t...',
  );
  return { message, file, line, traceback: frames.length > 0 ? cut(`stack traceback:${frames.join('')}`) : '' };
}

export function errorOfStop(job: Job, { status, message, place }: Stop): ScriptError {
  if (status !== 'heap_corruption') return errorAt(job, message, place);
  const lines = [message, `allocation count: ${job.heap.totalMallocs}`, ...job.debug.adviceOnDamage(message)];
  return errorAt(job, lines.join('\n'), place);
}
