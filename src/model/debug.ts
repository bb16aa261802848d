// The memory debugger's options.
import { z } from 'zod';
import {
  type DebugOptions,
  MAX_DUMP_BLOCKS,
  MAX_GUARD_BYTES,
  MIN_GUARD_BYTES,
} from '../../sandboxes/allocator/types.ts';

const allocationNumber = z.int().min(1).nullable();

const liveOptions = {
  trace: z.boolean().describe('Records every allocation and free, and keeps the last 100,000.'),
  traceOnAtMalloc: allocationNumber.describe('Tracing starts at this allocation.'),
  breakOnMalloc: allocationNumber.describe('The job stops at this allocation, with `breakpoint`.'),
  validate: z.boolean().describe('Checks every block at every allocation and free.'),
  checkHeap: z
    .strictObject({ start: z.int().min(0), each: z.int().min(1) })
    .nullable()
    .describe("Checks every block and the allocator's lists after `start` operations, then every `each`."),
};

const fixedOptions = {
  guardBytes: z.int().min(MIN_GUARD_BYTES).max(MAX_GUARD_BYTES).describe('The size of each guard zone.'),
  scribble: z.boolean().describe('Fills new blocks with 0xAA and freed ones with 0x55, and reports later writes.'),
  stacks: z.boolean().describe("Records the script's call stack for each block."),
  leaks: z.boolean().describe('Closes the interpreter after the script, and reports what was never freed.'),
  rawMemory: z.boolean().describe('Gives the script raw blocks.'),
  fence: z.boolean().describe('An access outside a raw block, or to a freed one, stops the job at that line.'),
  dumpBlocks: z.int().min(0).max(MAX_DUMP_BLOCKS).describe('How many of the largest blocks a dump lists: 1,000.'),
  holders: z
    .boolean()
    .describe('Keeps who holds the memory at the end, whatever the status, and the graph for DevTools.'),
  profile: z.boolean().describe('Adds what each line allocated to the profile, and with `stacks` whole call stacks.'),
};

export const debugOptions = z.strictObject({ ...liveOptions, ...fixedOptions }) satisfies z.ZodType<DebugOptions>;

export const liveDebug = z.strictObject(liveOptions).partial().meta({
  id: 'LiveDebug',
  description: 'The options that can change while a job runs. `null` switches a number off.',
});

export const FIXED_OPTION_NAMES = Object.keys(fixedOptions);

export const debug = debugOptions
  .partial()
  .meta({ id: 'Debug', description: 'All are off unless the tenant has them on.' });
