import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

const DELAY_MS = 1000;
let pending = false;
let collect: (() => void) | undefined;

/**
 * Asks for a garbage collection soon, after a large memory was dropped. An idle thread would never run one, and the
 * memory would stay resident.
 */
export function reclaimSoon(): void {
  if (pending) return;
  pending = true;
  setTimeout(() => {
    pending = false;
    setFlagsFromString('--expose-gc');
    collect ??= runInNewContext('gc') as () => void;
    collect();
  }, DELAY_MS).unref();
}
