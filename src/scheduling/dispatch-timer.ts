// Puts a dispatch off while requests are being read, so that their jobs can travel together.

/** Sending a bundle costs as much as running a few small jobs. This many are worth it, whatever else is arriving. */
const ENOUGH_JOBS = 8;

export class DispatchTimer {
  readonly #dispatch: () => void;
  #jobs = 0;
  #due: NodeJS.Immediate | undefined;

  /** `dispatch` must call `reset`. */
  constructor(dispatch: () => void) {
    this.#dispatch = dispatch;
  }

  /** Dispatches now if there are enough, and else after the event loop has looked for more once. It never waits. */
  count(jobs: number): void {
    this.#jobs += jobs;
    if (this.#jobs >= ENOUGH_JOBS) {
      this.#dispatch();
      return;
    }
    this.#due ??= setImmediate(() => {
      this.#due = setImmediate(this.#dispatch);
    });
  }

  reset(): void {
    clearImmediate(this.#due);
    this.#due = undefined;
    this.#jobs = 0;
  }
}
