// What the allocator tells the outside, and the options it takes. All of it is plain data.

/** The six figures of `memory info`. `totalMallocs - totalFrees = currentPackets`; a resize counts as one of each. */
export interface MemoryInfo {
  totalMallocs: number;
  totalFrees: number;
  currentPackets: number;
  currentBytes: number;
  maximumPackets: number;
  maximumBytes: number;
}

export interface MemoryFigures extends MemoryInfo {
  /** Requests that did not fit, those that fitted after a collection included. */
  refusals: number;
  /** What the interpreter held before the script began. */
  baselineBytes: number;
  /** The most the heap has spanned: blocks, headers, guards and the gaps between them. */
  footprintBytes: number;
  /** The allocation at which `maximumBytes` was reached, as `breakOnMalloc` counts. */
  maximumAtMalloc: number;
}

/** The options that may change while a job runs. `null` switches one off. */
export interface LiveOptions {
  trace: boolean;
  traceOnAtMalloc: number | null;
  breakOnMalloc: number | null;
  validate: boolean;
  checkHeap: { start: number; each: number } | null;
}

export interface DebugOptions extends LiveOptions {
  guardBytes: number;
  scribble: boolean;
  stacks: boolean;
  leaks: boolean;
  rawMemory: boolean;
  fence: boolean;
  dumpBlocks: number;
  holders: boolean;
  profile: boolean;
}

export const MIN_GUARD_BYTES = 8;
export const MAX_GUARD_BYTES = 4096;
export const MAX_DUMP_BLOCKS = 1_000_000;
export const MAX_TRACE_EVENTS = 100_000;
export const MAX_TIMELINE_SAMPLES = 500;
export const MAX_PROFILE_LINES = 100_000;
/** The largest limit whose footprint bound still has 31-bit addresses. */
export const MAX_LIMIT_BYTES = 448 * 2 ** 20;

export const DEFAULT_DEBUG: Readonly<DebugOptions> = {
  trace: false,
  traceOnAtMalloc: null,
  breakOnMalloc: null,
  validate: false,
  checkHeap: null,
  guardBytes: MIN_GUARD_BYTES,
  scribble: false,
  stacks: false,
  leaks: false,
  rawMemory: false,
  fence: false,
  dumpBlocks: 1000,
  holders: false,
  profile: false,
};

/** In a kept interpreter: the file of the blocks, and in Tcl of the code, of jobs whose names have been dropped. */
export const EARLIER_JOBS = '(earlier jobs)';

/** Line 0 is work outside any line, such as compiling. */
export interface SourceLine {
  file: string;
  line: number;
}

export interface Frame extends SourceLine {
  function: string;
}

export interface Usage {
  bytes: number;
  packets: number;
}

export interface Site extends SourceLine, Usage {
  kind: string;
}

/** What is live under one call stack, innermost frame first. */
export interface StackUsage extends Usage {
  kind: string;
  stack: Frame[];
}

export interface Block extends SourceLine {
  serial: number;
  start: number;
  /** Inclusive. */
  end: number;
  size: number;
  kind: string;
  tag: string | null;
  /** With the `stacks` option, innermost frame first. */
  stack?: Frame[];
}

export interface LeakedBlock extends Block {
  /** The block's first bytes, at most 16, in hexadecimal. */
  firstBytes: string;
}

export interface TraceEvent extends SourceLine {
  op: 'ckalloc' | 'ckfree';
  serial: number;
  address: number;
  size: number;
}

export interface Sample {
  ms: number;
  bytes: number;
  packets: number;
}

/** A table that is decoded a row at a time, so a million rows can be streamed. */
export interface Rows<Row> extends Iterable<Row> {
  readonly length: number;
  at(index: number): Row;
}

export interface Dump {
  currentBytes: number;
  currentPackets: number;
  baseline: Usage;
  /** All that is not baseline, largest first. */
  sites: Rows<Site>;
  /** The largest `dumpBlocks` of the blocks behind `sites`, largest first. */
  blocks: Rows<Block>;
  /** With the `stacks` option: the same bytes as `sites`, by call stack. Otherwise empty. */
  stacks: Rows<StackUsage>;
  /** Blocks were left out. */
  truncated: boolean;
  /** Some call stacks were cut short or not kept. */
  stacksTruncated: boolean;
}

export interface Trace {
  /** The events that were kept, oldest first. Counting from 1 over the whole job, row `i` is event `dropped + i + 1`. */
  events: Rows<TraceEvent>;
  dropped: number;
}

export interface Leaks {
  /** The largest `dumpBlocks` of the blocks that were never freed. */
  unfreed: Rows<LeakedBlock>;
  allocations: number;
  /** The most that was live at once. */
  largestBytes: number;
  /** The sum of every allocation's size. */
  totalBytes: number;
  unfreedBytes: number;
  truncated: boolean;
}

export interface Cost {
  /** Sampled. */
  steps: number;
  /** Freed or not. A resize counts as an allocation of the new size. */
  allocatedBytes: number;
  allocations: number;
}

export interface LineCost extends SourceLine, Cost {}

export interface StackCost extends LineCost {
  /** Innermost frame first. Empty outside any function, and for a stack that was not kept. */
  stack: Frame[];
}

/** Its own costs are the sums of those of `lines`. */
export interface Profile extends Cost {
  /** The job had the `profile` option. */
  hasAllocations: boolean;
  /** Lines past `MAX_PROFILE_LINES` were counted as line 0, or some call stacks were cut short or not kept. */
  truncated: boolean;
  /** The most steps first. */
  lines: Rows<LineCost>;
  /** With the `profile` and `stacks` options: the same costs by call stack. */
  stacks: Rows<StackCost> | null;
}

/**
 * What `openReports(bytes)` in `reports/open.ts` gives. A finished job has `dump`, `timeline` and `trace` (empty if it
 * was never on); it has `leaks` if it asked for them and its interpreter could be closed. It has `profile` unless it was
 * stored in format 1.
 */
export interface Reports {
  dump: Dump | null;
  trace: Trace | null;
  leaks: Leaks | null;
  timeline: Sample[] | null;
  profile: Profile | null;
  /** These two are for `sandboxes/graph` to read. */
  holders: Uint8Array | null;
  heapGraph: Uint8Array | null;
}

/** What a running job can be asked for. */
export type ReportPart = 'dump' | 'trace' | 'timeline' | 'holders' | 'heapGraph' | 'profile';
