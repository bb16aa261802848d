// What is behind a script's `memory` command, in any language. Misuse throws `MemoryUsageError`.
import type { Debugger } from '../allocator/debug/debugger.ts';
import { MAX_TAG_LENGTH, MAX_TAGS } from '../allocator/debug/labels.ts';
import { MemoryUsageError, RawBlocks } from '../allocator/debug/raw-blocks.ts';
import { Largest } from '../allocator/reports/ranking.ts';
import { formatBlock } from '../allocator/reports/text.ts';
import type { MemoryFigures } from '../allocator/types.ts';
import type { JobServices } from './callbacks.ts';

export { MemoryUsageError };

function serialOrOff(serial: number): number | null {
  if (!Number.isInteger(serial) || serial < 0)
    throw new MemoryUsageError('the count must be a whole number, 0 for off');
  return serial === 0 ? null : serial;
}

export class MemoryControls {
  private readonly job: JobServices;
  private readonly debug: Debugger;
  private rawBlocks: RawBlocks | null = null;

  constructor(job: JobServices, debug: Debugger) {
    this.job = job;
    this.debug = debug;
  }

  info(): MemoryFigures {
    return this.debug.heap.figures();
  }

  trace(on: boolean): void {
    this.debug.choose({ trace: on });
  }

  validate(on: boolean): void {
    this.debug.choose({ validate: on });
  }

  traceOnAtMalloc(serial: number): void {
    this.debug.choose({ traceOnAtMalloc: serialOrOff(serial) });
  }

  breakOnMalloc(serial: number): void {
    this.debug.choose({ breakOnMalloc: serialOrOff(serial) });
  }

  init(on: boolean): void {
    this.debug.setFillNew(on);
  }

  tag(text: string): void {
    if (text.length > MAX_TAG_LENGTH) throw new MemoryUsageError(`a tag has at most ${MAX_TAG_LENGTH} characters`);
    if (!this.debug.setTag(text)) throw new MemoryUsageError(`a job has at most ${MAX_TAGS} different tags`);
  }

  /** Checks every block now, and gives their number. Damage ends the job. */
  check(): number {
    const { currentPackets } = this.debug.heap;
    this.job.charge(currentPackets);
    this.debug.checkBlocks();
    return currentPackets;
  }

  /** The dump's blocks as text, as UTF-8. One that could never fit the job's memory ends it with `memory_limit`. */
  active(leftOutKind = -1): Buffer {
    const { heap, tags, options } = this.debug;
    const { layout } = heap;
    this.job.charge(heap.currentPackets);
    const largest = new Largest(options.dumpBlocks);
    heap.forEachLive((chunk) => {
      const isListed = layout.serial(chunk) > heap.baselineSerial && layout.kind(chunk) !== leftOutKind;
      if (isListed) largest.offer(chunk, layout.size(chunk));
    });
    const chunks = largest.result();
    let listing = '';
    for (let rank = 0; rank < chunks.length; rank++) {
      const chunk = chunks.get(rank);
      const start = chunk + layout.prefixBytes;
      const size = layout.size(chunk);
      const tag = tags?.names.all[tags.ofChunk.get(chunk) - 1] ?? null;
      const file = heap.files.at(layout.file(chunk));
      listing += formatBlock({ start, end: start + size - 1, size, file, line: layout.line(chunk), tag });
      this.job.charge(64);
      if (listing.length > heap.limitBytes) throw this.job.outOfMemory(listing.length);
    }
    return Buffer.from(listing);
  }

  /** `raw.allocate` answers 0 when the block does not fit: collect garbage and ask again, or end the job. */
  get raw(): RawBlocks {
    if (!this.debug.options.rawMemory) throw new MemoryUsageError('raw blocks need the debug option rawMemory');
    this.rawBlocks ??= new RawBlocks(this.debug);
    return this.rawBlocks;
  }
}
