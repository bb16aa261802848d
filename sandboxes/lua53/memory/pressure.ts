import { setFlagsFromString } from 'node:v8';

/** From here on, a job's garbage is worth more than the time that V8 takes to collect it. */
const LARGE_BYTES = 2 * 2 ** 20;
const GROWTH_PERCENT = 10;

/**
 * Keeps V8's heap close to what a large job is charged for. A swept object is garbage that V8 has yet to find, and left
 * alone it lets its heap grow fourfold between collections. Its own collector works in small steps, where a forced one
 * would hold the thread for seconds, past a deadline or a cancellation.
 */
export class Pressure {
  private applied = false;

  /** The setting is the whole process's, and another worker may have ended it, so each collection renews it. */
  observe(chargedBytes: number): void {
    if (chargedBytes < LARGE_BYTES) return;
    setFlagsFromString(`--heap-growing-percent=${GROWTH_PERCENT}`);
    this.applied = true;
  }

  release(): void {
    if (this.applied) setFlagsFromString('--heap-growing-percent=0');
    this.applied = false;
  }
}
