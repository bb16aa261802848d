// How a job stands to images. An ordinary job has no plan.
import type { CarriedDebug } from '../allocator/debug/carried.ts';
import type { SavedTree } from '../files/saved.ts';
import type { FixedClock } from './fixed-clock.ts';
import type { Given } from './given.ts';

/** What earlier jobs left on the host, in any language. It is plain data, and is never changed. */
export interface Past {
  env: ReadonlyMap<string, string>;
  tree: SavedTree;
  /** By their numbers in blocks' headers. */
  fileNames: readonly string[];
  /** Those of them that are the sources of single jobs, oldest first. */
  jobNames: readonly string[];
  /** How many jobs have left an image since the setup. */
  jobs: number;
  /** For `os.clock`. */
  ranMs: number;
  debug: CarriedDebug;
}

export interface Plan {
  /** A setup ends by compiling the script in `given`, which later jobs run as `stored`. */
  runs: 'setup' | 'stored' | 'source';
  given: Given;
  /** Null for a setup, which starts from the boot. */
  past: Past | null;
  leavesImage: boolean;
  keepsRandom: boolean;
  /** A setup's. */
  clock: FixedClock | null;
  /** A setup that is run again for the sake of another job. */
  dropsOutput: boolean;
}
