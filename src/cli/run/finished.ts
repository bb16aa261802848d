import type { Dump, Holders, Job, Leaks, Profile, Trace } from '../../library/types.ts';
import type { Listener } from './printer.ts';

/** How a job is watched while it runs. */
export interface Watch {
  /** Cancels it. */
  signal: AbortSignal;
  /** Null if its output is wanted only at its end. */
  listener: Listener | null;
}

/** A job that has ended, here or on a service. */
export interface Finished {
  job: Job;
  /** The same as text, and its `result` alone: parsing rounds 64-bit integers. */
  jobJson: string;
  resultJson: string;
  dump(): Promise<Dump | null>;
  trace(): Promise<Trace | null>;
  leaks(): Promise<Leaks | null>;
  holders(): Promise<Holders | null>;
  profile(): Promise<Profile | null>;
}
