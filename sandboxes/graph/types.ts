// Who holds the memory, as plain data.
import type { Site, SourceLine } from '../allocator/types.ts';

/** A named thing. `file` and `line` are where it was made; for like elements, where the largest was. */
export interface Holder extends SourceLine {
  path: string;
  kind: string;
  /** What would be freed without it. */
  retainedBytes: number;
  /** How many objects those bytes are. */
  objects: number;
  /** The path below it at which most of those bytes lie; null if they are its own. */
  through: string | null;
  /** For a holder that is inside no other: something else that refers to it, and must let go of it too. */
  alsoHeldBy: string | null;
  /** The largest holders inside it, largest first. Their bytes are among its own. */
  holds: Holder[];
}

export interface HeldSite extends Site {
  /** What holds most of the site's bytes; null if nothing holds any. */
  path: string | null;
}

export interface Holders {
  /** Largest first. None is inside another. */
  holders: Holder[];
  sites: HeldSite[];
  /** All that was live, of which a holder has its share. */
  currentBytes: number;
  /** What nothing holds, and a collection would free. */
  garbageBytes: number;
  /** The request that ended the job with `memory_limit`, or 0. */
  refusedBytes: number;
  /** The walk met a bound, so holders may hold more than they are said to. */
  truncated: boolean;
}
