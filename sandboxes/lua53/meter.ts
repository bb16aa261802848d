import type { Pace } from '../lua/slices.ts';
import type { Job } from '../runtime/job.ts';

/** A step of fengari's is about ten of a WebAssembly interpreter's, so the clock is read that much sooner. */
const SLICE_STEPS = 1000;
const POLL_MASK = 2 ** 15 - 1;
const UNLIMITED = 2 ** 30 - 1;

/** Counts steps: an instruction, a turn of any loop in fengari, or as much work of ours. */
export class Meter implements Pace {
  /** fengari's loops count this down, and call `tick` when it is negative. */
  fuel = UNLIMITED;
  private granted = UNLIMITED;
  private job: Job | null = null;

  /** With no job, nothing is counted. */
  start(job: Job | null): void {
    this.job = job;
    this.fuel = this.granted = job === null ? UNLIMITED : Math.min(SLICE_STEPS, job.slice());
  }

  pendingSteps(): number {
    return this.job === null ? 0 : this.granted - this.fuel;
  }

  /** May end the job. */
  spend(steps: number): void {
    this.fuel -= steps;
    if (this.fuel < 0) this.tick();
  }

  /** For the bytes that V8 copies, compares or searches in one call, which `slices.ts` keeps short. */
  spendBytes(bytes: number): void {
    this.spend(bytes >>> 5);
  }

  /** For a long loop whose steps are counted elsewhere: checks the clock now and then. `turn` goes up by 1 or 2 from 0. */
  pollAt(turn: number): void {
    if ((turn & POLL_MASK) === POLL_MASK - 1) this.job?.poll();
  }

  tick(): void {
    const steps = this.granted - this.fuel;
    // Nothing is pending from here on, even if the job stops.
    this.fuel = this.granted = 0;
    this.job?.tick(steps);
    this.start(this.job);
  }

  /** For the host's own short calls into fengari: they cost the job no steps, and cannot be stopped. */
  unmetered<Result>(call: () => Result): Result {
    const { fuel } = this;
    this.fuel = UNLIMITED;
    try {
      return call();
    } finally {
      this.fuel = fuel;
    }
  }
}
