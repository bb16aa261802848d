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
/** The length of the command in the slot. The main thread sets it, and the worker clears it on taking the command. */
const COMMAND_BYTES = 2;
/** Odd while the figures are being written, so that a reader never mixes two sets. */
const VERSION = 3;
/** The main thread wants the job to give way. */
const PAUSE = 4;
/** The script waits, and needs no core. */
const ASLEEP = 5;
/** Someone reads the job's events, so it is to post what it writes. */
const FOLLOWED = 6;
/** The worker sets it during its own long work for a job, and the main thread clears it on seeing it. */
const ALIVE = 7;
/** Even, so that the numbers after them are aligned. */
const WORDS = 8;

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
  'maximumAtMalloc',
] as const satisfies readonly (keyof MemoryFigures)[];
const STEPS = FIGURES.length;
/** The length of the pauses that are over, and when the present one began, or 0. */
const PAUSED_MS = STEPS + 1;
const PAUSED_SINCE = STEPS + 2;
const NUMBERS = STEPS + 3;

const NUMBERS_OFFSET = WORDS * Int32Array.BYTES_PER_ELEMENT;
const SLOT_OFFSET = NUMBERS_OFFSET + NUMBERS * Float64Array.BYTES_PER_ELEMENT;
/** Several times the longest command, which is every live option at its largest. */
const SLOT_BYTES = 1024;
/** A worker that was killed in the middle of a write never finishes it. */
const MAX_READ_ATTEMPTS = 1000;

export interface Progress {
  memory: MemoryFigures;
  steps: number;
  pausedMs: number;
}

/** The same on every thread, and never set back. */
const nowMs = (): number => Number(process.hrtime.bigint()) / 1e6;

export class ControlBlock {
  readonly buffer: SharedArrayBuffer;
  readonly #words: Int32Array;
  readonly #numbers: Float64Array;
  readonly #slot: Buffer;

  constructor(buffer = new SharedArrayBuffer(SLOT_OFFSET + SLOT_BYTES)) {
    this.buffer = buffer;
    this.#words = new Int32Array(buffer, 0, WORDS);
    this.#numbers = new Float64Array(buffer, NUMBERS_OFFSET, NUMBERS);
    this.#slot = Buffer.from(buffer, SLOT_OFFSET, SLOT_BYTES);
  }

  // The main thread's side.

  reset(): void {
    this.#words.fill(0);
    this.#numbers.fill(0);
  }

  cancel(): void {
    Atomics.store(this.#words, CANCEL, 1);
    this.ring();
  }

  setPaused(isPaused: boolean): void {
    Atomics.store(this.#words, PAUSE, Number(isPaused));
    if (!isPaused) this.ring();
  }

  follow(): void {
    if (Atomics.exchange(this.#words, FOLLOWED, 1) === 0) this.ring();
  }

  /** Whether the worker has given one since the last call. */
  takeSignOfLife(): boolean {
    return Atomics.exchange(this.#words, ALIVE, 0) !== 0;
  }

  get isAsleep(): boolean {
    return Atomics.load(this.#words, ASLEEP) !== 0;
  }

  /** The slot holds one command: send the next only after the reply. */
  send(command: Command): void {
    Atomics.store(this.#words, COMMAND_BYTES, this.#slot.write(JSON.stringify(command)));
    this.ring();
  }

  get hasCommand(): boolean {
    return Atomics.load(this.#words, COMMAND_BYTES) !== 0;
  }

  /** The figures of the job's last check-in; zeros before its first. */
  progress(): Progress {
    const memory = {} as MemoryFigures;
    for (let attempt = 1; ; attempt++) {
      const version = Atomics.load(this.#words, VERSION);
      for (const [index, name] of FIGURES.entries()) memory[name] = this.#numbers[index] ?? 0;
      const steps = this.#numbers[STEPS] ?? 0;
      const since = this.#numbers[PAUSED_SINCE] ?? 0;
      const pausedMs = (this.#numbers[PAUSED_MS] ?? 0) + (since === 0 ? 0 : nowMs() - since);
      const whole = version % 2 === 0 && version === Atomics.load(this.#words, VERSION);
      if (whole || attempt === MAX_READ_ATTEMPTS) return { memory, steps, pausedMs };
    }
  }

  ring(): void {
    Atomics.add(this.#words, BELL, 1);
    Atomics.notify(this.#words, BELL);
  }

  // The worker's side.

  get cancelled(): boolean {
    return Atomics.load(this.#words, CANCEL) !== 0;
  }

  take(): Command | null {
    const length = Atomics.load(this.#words, COMMAND_BYTES);
    if (length === 0) return null;
    const command: Command = JSON.parse(this.#slot.toString('utf8', 0, length));
    Atomics.store(this.#words, COMMAND_BYTES, 0);
    return command;
  }

  publish(memory: MemoryFigures, steps: number): void {
    Atomics.add(this.#words, VERSION, 1);
    for (const [index, name] of FIGURES.entries()) this.#numbers[index] = memory[name];
    this.#numbers[STEPS] = steps;
    Atomics.add(this.#words, VERSION, 1);
  }

  /** Blocks for at most `ms`. The bell is read first, so a ring between the test and the wait is not missed. */
  sleep(ms: number, takesCommands = true, bell = this.bell): void {
    if (!this.cancelled && !(takesCommands && this.hasCommand)) this.waitForRing(bell, ms);
  }

  get isFollowed(): boolean {
    return Atomics.load(this.#words, FOLLOWED) !== 0;
  }

  /** Read it before looking for something to do, and give it to whatever then blocks. */
  get bell(): number {
    return Atomics.load(this.#words, BELL);
  }

  giveSignOfLife(): void {
    Atomics.store(this.#words, ALIVE, 1);
  }

  setAsleep(isAsleep: boolean): void {
    Atomics.store(this.#words, ASLEEP, Number(isAsleep));
  }

  /** Blocks for at most `ms`, unless the bell has rung since it was read. */
  waitForRing(bell: number, ms: number): void {
    this.setAsleep(true);
    Atomics.wait(this.#words, BELL, bell, ms);
    this.setAsleep(false);
  }

  /** From now until the function that it gives is called, the job's clock is to stand still. That answers for how long. */
  beginPause(): () => number {
    const sinceMs = nowMs();
    this.#publishPause(0, sinceMs);
    return () => {
      const pausedMs = nowMs() - sinceMs;
      this.#publishPause(pausedMs, 0);
      return pausedMs;
    };
  }

  get isPaused(): boolean {
    return Atomics.load(this.#words, PAUSE) !== 0;
  }

  /** Blocks until the job may go on, or there is something else for it to do. Answers how long that took. */
  waitForTurn(takesCommands = true, bell = this.bell): number {
    if (!this.isPaused || this.cancelled || (takesCommands && this.hasCommand)) return 0;
    const endPause = this.beginPause();
    Atomics.wait(this.#words, BELL, bell);
    return endPause();
  }

  #publishPause(endedMs: number, sinceMs: number): void {
    Atomics.add(this.#words, VERSION, 1);
    this.#numbers[PAUSED_MS] = (this.#numbers[PAUSED_MS] ?? 0) + endedMs;
    this.#numbers[PAUSED_SINCE] = sinceMs;
    Atomics.add(this.#words, VERSION, 1);
  }
}
