// The options of the `memory` command, and `checkmem`. glue/memory.c has checked their arguments.
import { MAX_TAG_LENGTH, MAX_TAGS } from '../allocator/debug/labels.ts';
import { formatInfo } from '../allocator/reports/text.ts';
import type { Job } from '../runtime/job.ts';
import { KINDS } from './kinds.ts';
import type { MemoryFiles } from './memory-files.ts';

export interface MemoryArguments {
  text: string;
  /** Null once the script has ended. */
  files: MemoryFiles | null;
  numbers: [number, number, number];
}

type Option = (job: Job, args: MemoryArguments) => unknown;

const active: Option = ({ memory }, { text, files }) => {
  const listing = memory.active();
  if (text !== '') files?.writeListing(text, listing);
  return listing;
};

/** tcltest sets a tag for every test, unasked, so a tag too long or too many must not be an error. */
const tag: Option = (job, { text }) => {
  if (text.length > MAX_TAG_LENGTH) job.warn(`a tag was cut to ${MAX_TAG_LENGTH} characters`);
  if (job.debug.setTag(text)) return;
  job.warn(`a job has at most ${MAX_TAGS} different tags: the blocks of later ones have none`);
  job.debug.setTag('');
};

const OPTIONS = new Map<string, Option>(
  Object.entries<Option>({
    active,
    display: active,
    info: ({ memory }) => formatInfo(memory.info()),
    check: ({ memory }) => memory.check(),
    objs: (_, { text, files }) => files?.writeObjects(text),
    onexit: (_, { text, files }) => files?.writeAtExit('onexit', text),
    checkmem: (_, { text, files }) => files?.writeAtExit('checkmem', text),
    tag,
    init: ({ memory }, { numbers }) => memory.init(numbers[0] !== 0),
    trace: ({ memory }, { numbers }) => memory.trace(numbers[0] !== 0),
    validate: ({ memory }, { numbers }) => memory.validate(numbers[0] !== 0),
    trace_on_at_malloc: ({ memory }, { numbers }) => memory.traceOnAtMalloc(numbers[0]),
    break_on_malloc: ({ memory }, { numbers }) => memory.breakOnMalloc(numbers[0]),
    ckalloc(job, { numbers }) {
      const handle = job.memory.raw.allocate(numbers[0], KINDS.indexOf('raw'));
      if (handle === 0) throw job.outOfMemory();
      return handle;
    },
    ckfree: ({ memory }, { numbers }) => memory.raw.free(numbers[0]),
    peek: ({ memory }, { numbers }) => memory.raw.peek(numbers[0], numbers[1]),
    poke: ({ memory }, { numbers }) => memory.raw.poke(...numbers),
  }),
);

/** The command's result. Misuse throws `MemoryUsageError`. */
export function runMemoryCommand(job: Job, option: string, args: MemoryArguments): string {
  return String(OPTIONS.get(option)?.(job, args) ?? '');
}
