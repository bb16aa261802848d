// The bytes that carry a job's reports from its worker to the store. Users keep these, so a change needs a new version
// and a reader for the old one.
//
//   "GZR" │ version, 1 byte │ header length, 4 bytes │ header: JSON, padded with spaces to 4 bytes │ tables │ parts
//
// The tables follow in the order of `COLUMNS`, as rows of little-endian unsigned 32-bit numbers; `header.rows` counts
// each one's rows. `file`, `kind` and `function` index the header's lists. `tag` and `stack` count from 1, 0 for none.
// The parts follow in the order of `PART_NAMES`, each padded with zeros to 4 bytes; `header.parts` has their lengths.
//
// Format 1 has only the tables up to `leaks`, and no parts.
import type { Usage } from '../types.ts';

export const MAGIC = [0x47, 0x5a, 0x52] as const;
export const VERSION = 2;
export const PREAMBLE_BYTES = 8;
export const LEAK_PREVIEW_BYTES = 16;

const BLOCK = ['serial', 'serialHigh', 'start', 'size', 'kind', 'file', 'line', 'tag', 'stack'] as const;
const COST = ['steps', 'stepsHigh', 'bytes', 'bytesHigh', 'allocations', 'allocationsHigh'] as const;

export const COLUMNS = {
  sites: ['file', 'line', 'kind', 'bytes', 'packets'],
  blocks: BLOCK,
  stackUsage: ['stack', 'kind', 'bytes', 'packets'],
  stacks: ['firstFrame', 'depth'],
  frames: ['function', 'file', 'line'],
  trace: ['isFree', 'serial', 'serialHigh', 'address', 'size', 'file', 'line'],
  leaks: [...BLOCK, 'preview0', 'preview1', 'preview2', 'preview3'],
  lineCosts: ['file', 'line', ...COST],
  stackCosts: ['stack', 'file', 'line', ...COST],
} as const;

export type TableName = keyof typeof COLUMNS;
export const TABLE_NAMES = Object.keys(COLUMNS) as TableName[];
/** By version. */
export const TABLE_COUNTS: Partial<Record<number, number>> = {
  1: TABLE_NAMES.indexOf('leaks') + 1,
  [VERSION]: TABLE_NAMES.length,
};

/** Bytes whose layout is that of `sandboxes/graph`. It belongs to this format all the same. */
export const PART_NAMES = ['holders', 'heapGraph'] as const;
export type PartName = (typeof PART_NAMES)[number];

export interface Header {
  rows: number[];
  files: readonly string[];
  kinds: readonly string[];
  tags?: readonly string[];
  /** Present when the job recorded stacks. */
  functions?: readonly string[];
  dump?: {
    currentBytes: number;
    currentPackets: number;
    baseline: Usage;
    truncated: boolean;
    stacksTruncated: boolean;
  };
  trace?: { dropped: number };
  leaks?: { allocations: number; largestBytes: number; totalBytes: number; unfreedBytes: number; truncated: boolean };
  /** `ms`, `bytes` and `packets` of each sample. */
  timeline?: [number, number, number][];
  /** Every job has one, so all that needs an option is left out without it. */
  profile?: { steps: number; allocated?: Usage; hasStacks?: true; truncated?: true };
  parts?: Partial<Record<PartName, number>>;
}

export function padded(bytes: number): number {
  return Math.ceil(bytes / 4) * 4;
}

export function highWord(value: number): number {
  return Math.floor(value / 2 ** 32);
}
