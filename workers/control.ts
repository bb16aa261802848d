// The memory that the main thread shares with one worker. A running script never returns to its thread's event loop,
// so this is the only way in, and the way out for figures that must be readable even when the worker hangs.
//
// The main thread calls `reset` before each job, while the worker is idle. That is why nothing meant for one job can
// reach the next.
import type { MemoryFigures } from '../sandboxes/allocator/types.ts';
import type { Command } from './protocol.ts';

/** Changes whenever the main thread wants attention, which wakes a sleeping script. */
const BELL = 0;
const CANCEL = 1;
/** The length of the command in the mailbox. The main thread sets it, and the worker clears it on taking the command. */
const MAIL_BYTES = 2;
/** Odd while the figures are being written, so that a reader never mixes two sets. */
const VERSION = 3;
const WORDS = 4;

const FIGURES = [
  'totalMallocs',
  'totalFrees',
  'currentPackets',
  'currentBytes',
  'maximumPackets',
  'maximumBytes',
  'refusals',
  'baselineBytes',
  'footprintBytes',
] as const satisfies readonly (keyof MemoryFigures)[];
const STEPS = FIGURES.length;

const NUMBERS_OFFSET = WORDS * Int32Array.BYTES_PER_ELEMENT;
const MAILBOX_OFFSET = NUMBERS_OFFSET + (STEPS + 1) * Float64Array.BYTES_PER_ELEMENT;
/** Several times the longest command, which is every live option at its largest. */
const MAILBOX_BYTES = 1024;
/** A worker that was killed in the middle of a write never finishes it. */
const MAX_READ_ATTEMPTS = 1000;

export interface Progress {
  memory: MemoryFigures;
  steps: number;
}

export class ControlBlock {
  readonly buffer: SharedArrayBuffer;
  readonly #words: Int32Array;
  readonly #numbers: Float64Array;
  readonly #mailbox: Buffer;

  constructor(buffer = new SharedArrayBuffer(MAILBOX_OFFSET + MAILBOX_BYTES)) {
    this.buffer = buffer;
    this.#words = new Int32Array(buffer, 0, WORDS);
    this.#numbers = new Float64Array(buffer, NUMBERS_OFFSET, STEPS + 1);
    this.#mailbox = Buffer.from(buffer, MAILBOX_OFFSET, MAILBOX_BYTES);
  }

  // The main thread's side.

  reset(): void {
    this.#words.fill(0);
    this.#numbers.fill(0);
  }

  cancel(): void {
    Atomics.store(this.#words, CANCEL, 1);
    this.#ring();
  }

  /** The mailbox holds one command: send the next only after the reply. */
  send(command: Command): void {
    Atomics.store(this.#words, MAIL_BYTES, this.#mailbox.write(JSON.stringify(command)));
    this.#ring();
  }

  get hasMail(): boolean {
    return Atomics.load(this.#words, MAIL_BYTES) !== 0;
  }

  /** The figures of the job's last check-in; zeros before its first. */
  progress(): Progress {
    const memory = {} as MemoryFigures;
    for (let attempt = 1; ; attempt++) {
      const version = Atomics.load(this.#words, VERSION);
      for (const [index, name] of FIGURES.entries()) memory[name] = this.#numbers[index] ?? 0;
      const steps = this.#numbers[STEPS] ?? 0;
      const whole = version % 2 === 0 && version === Atomics.load(this.#words, VERSION);
      if (whole || attempt === MAX_READ_ATTEMPTS) return { memory, steps };
    }
  }

  #ring(): void {
    Atomics.add(this.#words, BELL, 1);
    Atomics.notify(this.#words, BELL);
  }

  // The worker's side.

  get cancelled(): boolean {
    return Atomics.load(this.#words, CANCEL) !== 0;
  }

  take(): Command | null {
    const length = Atomics.load(this.#words, MAIL_BYTES);
    if (length === 0) return null;
    const command: Command = JSON.parse(this.#mailbox.toString('utf8', 0, length));
    Atomics.store(this.#words, MAIL_BYTES, 0);
    return command;
  }

  publish(memory: MemoryFigures, steps: number): void {
    Atomics.add(this.#words, VERSION, 1);
    for (const [index, name] of FIGURES.entries()) this.#numbers[index] = memory[name];
    this.#numbers[STEPS] = steps;
    Atomics.add(this.#words, VERSION, 1);
  }

  /** Blocks for at most `ms`. The bell is read first, so a ring between the test and the wait is not missed. */
  sleep(ms: number): void {
    const bell = Atomics.load(this.#words, BELL);
    if (!this.cancelled && !this.hasMail) Atomics.wait(this.#words, BELL, bell, ms);
  }
}
