// Chooses the steps at which a job's profile is sampled. Each sample stands for the steps since the one before.
//
// The gaps are of random length, or a loop whose period divided them would always be met on one line. They do not move
// with the ticks, or a costly call would be given the cheap work before it. They begin short and grow with the job, so
// that a short job has samples too. The random numbers are the same for every job, so a replay has the same profile.
import type { Profiler } from '../allocator/debug/profile.ts';

/** The mean gap in a long job. One may be from half of the mean to one and a half. */
const LONGEST_GAP_STEPS = 10_000;

export interface Sampling {
  firstGapSteps: number;
  /** The mean gap, as a share of the steps so far. */
  gapShare: number;
}

export const USUAL_SAMPLING: Sampling = { firstGapSteps: 400, gapShare: 1 / 8 };
export const FINE_SAMPLING: Sampling = { firstGapSteps: 4, gapShare: 1 / 256 };

export class StepSampler {
  /** How many more steps can be counted without a sample. */
  stepsLeft: number;
  private readonly profiler: Profiler | null;
  private readonly sampling: Sampling;
  private gapSteps: number;
  private sampledSteps = 0;
  private random = 1;

  constructor(profiler: Profiler | null, sampling: Sampling) {
    this.profiler = profiler;
    this.sampling = sampling;
    this.stepsLeft = this.gapSteps = sampling.firstGapSteps;
  }

  /** The script has taken `steps` more. Says whether it is time to `sample`. */
  count(steps: number): boolean {
    this.stepsLeft -= steps;
    return this.stepsLeft < 0;
  }

  /**
   * Takes the samples that are due, at the line where the script is now, and says whether there were any. If
   * `excessSteps` is positive, that many of the last steps are past the job's limit, and are left out.
   */
  sample(excessSteps: number): boolean {
    const before = this.sampledSteps;
    while (this.stepsLeft < 0 && this.stepsLeft < -excessSteps) {
      this.sampledSteps += this.gapSteps;
      this.gapSteps = this.nextGap();
      this.stepsLeft += this.gapSteps;
    }
    if (this.sampledSteps === before) return false;
    this.profiler?.sample(this.sampledSteps - before);
    return true;
  }

  private nextGap(): number {
    const { firstGapSteps, gapShare } = this.sampling;
    const mean = Math.min(LONGEST_GAP_STEPS, Math.max(firstGapSteps, this.sampledSteps * gapShare));
    this.random = (Math.imul(this.random, 1_664_525) + 1_013_904_223) | 0;
    return Math.round(mean * (1 + this.random / 2 ** 32));
  }
}
