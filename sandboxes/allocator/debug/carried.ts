// What an image keeps of the debugging features: what the script switched on, its raw blocks, and the labels of the
// blocks that are live. A request's own options, and a trace's events, end with their job.
import type { LiveOptions } from '../types.ts';
import { Words } from '../words.ts';
import type { Debugger } from './debugger.ts';
import { HeldBlocks } from './held-blocks.ts';
import { type SavedStacks, type SavedTags, Tags } from './labels.ts';

export interface CarriedDebug {
  switches: Partial<LiveOptions>;
  fillsNew: boolean;
  tags: SavedTags | null;
  stacks: SavedStacks | null;
  rawAddresses: Uint32Array | null;
  retired: Uint32Array | null;
  sizeBytes: number;
}

/** About what a name or a call stack takes. */
const LABEL_BYTES = 512;

/** Blocks that are held only for `scribble` are released. */
export function saveDebug(debug: Debugger): CarriedDebug {
  const { heap, options, chosen } = debug;
  debug.relieve();
  const switches: Partial<LiveOptions> = {};
  for (const name of chosen?.switches ?? []) {
    if (options[name]) Object.assign(switches, { [name]: options[name] });
  }
  const tags = debug.tags?.save(heap) ?? null;
  const stacks = debug.stacks?.save(heap) ?? null;
  const rawAddresses = debug.rawAddresses?.toArray() ?? null;
  const retired = debug.retired?.save() ?? null;
  const words = [tags?.chunks, stacks?.chunks, rawAddresses, retired].reduce(
    (sum, list) => sum + (list?.length ?? 0),
    0,
  );
  const labels = (tags?.names.length ?? 0) + (stacks?.rows.length ?? 0);
  const sizeBytes = 4 * words + LABEL_BYTES * labels;
  return { switches, fillsNew: chosen?.fillsNew ?? false, tags, stacks, rawAddresses, retired, sizeBytes };
}

/** What the request switches on stays on. `renumber` gives today's number for a file's in the image. */
export function loadDebug(debug: Debugger, carried: CarriedDebug, renumber: (file: number) => number): void {
  const { switches, fillsNew, tags, stacks, rawAddresses, retired } = carried;
  for (const name of Object.keys(switches) as (keyof LiveOptions)[]) {
    debug.choose({ [name]: debug.options[name] || switches[name] });
  }
  if (fillsNew) debug.setFillNew(true);
  if (tags !== null) {
    debug.tags = Tags.of(tags);
    debug.setTag(tags.current);
  }
  if (stacks !== null) debug.stacks?.load(stacks, renumber);
  if (rawAddresses !== null) debug.rawAddresses = Words.of(rawAddresses);
  if (retired !== null) debug.retired = HeldBlocks.of(debug.heap, retired, renumber);
}
