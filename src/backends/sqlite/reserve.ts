// A file that only takes up room, so that there is some to give back when the disk is full.
import { randomBytes } from 'node:crypto';
import { appendFileSync, rmSync, statSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { MIB } from '../../model/size.ts';

const RESERVE_FILE = 'guardzone.reserve';

export class Reserve {
  readonly #path: string;
  #heldBytes = 0;
  /** Some file systems would store zeros in no room. */
  #filler: Buffer | undefined;

  /** The directory must be locked. Opening a database takes room too, so what the last process held is given back. */
  constructor(dataDir: string) {
    this.#path = join(dataDir, RESERVE_FILE);
    this.release();
  }

  get heldBytes(): number {
    return this.#heldBytes;
  }

  /** Takes as much of that as the disk has. */
  hold(bytes: number): void {
    // An operator who looks for room may have deleted it.
    if (this.#measure() >= bytes) return;
    this.#filler ??= randomBytes(MIB);
    try {
      for (let left = bytes - this.#heldBytes; left > 0; left -= MIB) {
        appendFileSync(this.#path, this.#filler.subarray(0, left), { mode: 0o600 });
      }
    } catch {
      // The rest is asked for again later.
    }
    this.#measure();
  }

  release(bytes = Infinity): void {
    this.#heldBytes = Math.max(this.#measure() - bytes, 0);
    if (this.#heldBytes === 0) rmSync(this.#path, { force: true });
    else truncateSync(this.#path, this.#heldBytes);
  }

  #measure(): number {
    this.#heldBytes = statSync(this.#path, { throwIfNoEntry: false })?.size ?? 0;
    return this.#heldBytes;
  }
}
