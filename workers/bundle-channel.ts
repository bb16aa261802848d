// The memory through which bundles reach one worker, and their results come back. A piscina task costs more than the
// small jobs in it, so one task serves the channel for as long as bundles keep coming.
//
//   closed ── post ──▶ posted ── answer ──▶ idle ── close, or no bundle for a while ──▶ closed
//                        ▲────── post ───────┘
//
// The bytes belong to the worker while the state is `posted`, and otherwise to the main thread.
import { BUNDLE_BYTES, BundleBytes, type BundledTask } from './bundle-bytes.ts';
import type { BundleEnd } from './protocol.ts';
import type { Task } from './task.ts';

const [CLOSED, IDLE, POSTED] = [0, 1, 2];
const STATE_BYTES = 8;
const LINGER_MS = 20;

export class BundleChannel {
  readonly buffer: SharedArrayBuffer;
  readonly #state: Int32Array;
  readonly #bytes: BundleBytes;
  #abandoned = false;

  constructor(buffer = new SharedArrayBuffer(STATE_BYTES + BUNDLE_BYTES)) {
    this.buffer = buffer;
    this.#state = new Int32Array(buffer, 0, 1);
    this.#bytes = new BundleBytes(buffer, STATE_BYTES);
  }

  // The main thread's side.

  get isOpen(): boolean {
    return Atomics.load(this.#state, 0) !== CLOSED;
  }

  /** False if the channel was closed: then the worker must be told to `serve` it. */
  post(tasks: BundledTask[]): boolean {
    this.#bytes.writeTasks(tasks);
    const wasOpen = Atomics.exchange(this.#state, 0, POSTED) !== CLOSED;
    if (wasOpen) Atomics.notify(this.#state, 0);
    return wasOpen;
  }

  /** Of the bundle that was posted. Null if the channel is abandoned. */
  async end(): Promise<BundleEnd | null> {
    // The notice of the bundle before can come late.
    do await Atomics.waitAsync(this.#state, 0, POSTED).value;
    while (Atomics.load(this.#state, 0) === POSTED);
    return this.#abandoned ? null : this.#bytes.readEnd();
  }

  /** Frees the worker for other tasks. Not while a bundle is away. */
  close(): void {
    if (Atomics.compareExchange(this.#state, 0, IDLE, CLOSED) === IDLE) Atomics.notify(this.#state, 0);
  }

  /** For a worker that is gone. V8 would keep a wait, and so the memory, for ever. */
  abandon(): void {
    this.#abandoned = true;
    Atomics.store(this.#state, 0, CLOSED);
    Atomics.notify(this.#state, 0);
  }

  // The worker's side.

  /** Returns when the channel is closed. */
  serve(run: (tasks: Task[]) => BundleEnd): void {
    const state = this.#state;
    for (let now = Atomics.load(state, 0); now !== CLOSED; now = Atomics.load(state, 0)) {
      if (now === POSTED) {
        this.#bytes.writeEnd(run(this.#bytes.readTasks()));
        Atomics.store(state, 0, IDLE);
        Atomics.notify(state, 0);
      } else if (Atomics.wait(state, 0, IDLE, LINGER_MS) === 'timed-out') {
        Atomics.compareExchange(state, 0, IDLE, CLOSED);
      }
    }
  }
}
