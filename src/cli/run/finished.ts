import type { Dump, Job, Leaks, Trace } from '../../library/types.ts';

/** A job that has ended, here or on a service. */
export interface Finished {
  job: Job;
  /** The same as text, and its `result` alone: parsing rounds 64-bit integers. */
  jobJson: string;
  resultJson: string;
  dump(): Promise<Dump | null>;
  trace(): Promise<Trace | null>;
  leaks(): Promise<Leaks | null>;
}
