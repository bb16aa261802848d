// Says which line the script is on, and how it came there, by reading what the glue keeps in the interpreter's memory.
// hooks.h describes locations, positions and the call stack. Nothing read here is trusted.
import type { Heap, Locator, Position } from '../allocator/heap.ts';
import type { Frame } from '../allocator/types.ts';
import { EARLIER_JOBS } from '../runtime/job-names.ts';
import type { Offsets } from './offsets.ts';
import { fromTclText } from './text.ts';

/** The locations of one file. A file has fewer lines than bytes, so it is given that many. */
export interface Span {
  readonly name: string;
  readonly origin: number;
  readonly end: number;
  /** Normalized, if it was the script of a job that left an image. */
  readonly path: string | null;
}

const MAX_NAME_BYTES = 200;
/** A position holds a location and one more bit, and is read as a signed word. */
const MAX_LOCATIONS = 2 ** 30;

export class Locations implements Locator {
  /** Of each file that has run, by origin. */
  spans: Span[] = [];
  private readonly heap: Heap;
  private offsets = {} as Offsets;
  /** In words, and outside `offsets`, since every allocation reads them. */
  private baseIndex = 0;
  private pcIndex = 0;
  private byName: Map<string, Span> | null = null;
  private scriptName = '';
  /** The origin and the locations of the file that `position` is in. */
  private origin = 0;
  private low = 0;
  private high = 0;
  private readonly position: Position = { file: 0, line: 0 };

  constructor(heap: Heap) {
    this.heap = heap;
  }

  learnOffsets(offsets: Offsets): void {
    this.offsets = offsets;
    this.baseIndex = (offsets.gz + offsets.GzState.base) >> 2;
    this.pcIndex = (offsets.gz + offsets.GzState.pc) >> 2;
  }

  /** Answers the script's origin. `earlier` is what the job's image has, which the heap's `files` name. */
  begin(name: string, bytes: number, earlier: readonly Span[] | null): number {
    this.spans = earlier?.filter((span) => this.heap.files.has(span.name)) ?? [];
    this.byName = null;
    this.low = this.high = 0;
    this.scriptName = name;
    return this.originOf(name, bytes);
  }

  /** The location before the file's first line; -1 if there are none left to give it. */
  originOf(name: string, bytes: number): number {
    this.byName ??= new Map(this.spans.map((span) => [span.name, span]));
    const known = this.byName.get(name);
    if (known !== undefined) return known.origin;
    const { spans } = this;
    const endBefore = (index: number): number => spans[index - 1]?.end ?? 0;
    const length = bytes + 2;
    // The places of jobs that have been forgotten are used last, since code of theirs may still run.
    const index =
      endBefore(spans.length) + length <= MAX_LOCATIONS
        ? spans.length
        : spans.findIndex(({ origin }, at) => origin - endBefore(at) >= length);
    if (index < 0) return -1;
    const span = { name, origin: endBefore(index), end: endBefore(index) + length, path: null };
    spans.splice(index, 0, span);
    this.byName.set(name, span);
    this.heap.fileNumber(name);
    this.low = this.high = 0;
    return span.origin;
  }

  /** Tcl knows the running script by this path. */
  rememberScript(path: string): void {
    this.spans = this.spans.map((span) => (span.name === this.scriptName ? { ...span, path } : span));
  }

  /** Of the script that an earlier job ran from this path; or -1. */
  earlierOrigin(path: string): number {
    return this.spans.findLast((span) => span.path === path)?.origin ?? -1;
  }

  /** Whether Tcl can do without what it is asking for. */
  wantsSpareRoom(): boolean {
    return this.word(this.offsets.gz + this.offsets.GzState.spareRoom) !== 0;
  }

  locate(): Position {
    const { words } = this.heap.layout;
    const base = words[this.baseIndex] as number;
    return this.resolve(base & 1 ? base >> 1 : (words[((base >> 2) + (words[this.pcIndex] as number)) | 0] ?? 0));
  }

  /** The answer is one object, reused. */
  resolve(location: number): Position {
    if (location < this.low || location >= this.high) return this.resolveElsewhere(location);
    this.position.line = location - this.origin;
    return this.position;
  }

  callStack(maxFrames: number): Frame[] {
    const { gz, GzState, GzCall } = this.offsets;
    const frames: Frame[] = [];
    const push = (name: string, { file, line }: Position): void => {
      frames.push({ function: name, file: this.heap.files.at(file), line });
    };
    let at = this.locate();
    let call = this.word(gz + GzState.call);
    // A coroutine's link adds no frame, so the walk needs a bound of its own.
    for (let links = 0; call !== 0 && frames.length < maxFrames && links < 4 * maxFrames; links++) {
      const frame = this.word(call + GzCall.frame);
      if (frame !== 0) push(this.nameOf(frame), at);
      at = this.resolve(this.word(call + GzCall.site));
      call = this.word(call + GzCall.caller);
    }
    if (call === 0 && frames.length < maxFrames && at.line > 0) push('main', at);
    return frames;
  }

  private resolveElsewhere(location: number): Position {
    const { spans, heap, position } = this;
    let first = 0;
    for (let last = spans.length - 1; first < last; ) {
      const middle = (first + last + 1) >> 1;
      if ((spans[middle] as Span).origin <= location) first = middle;
      else last = middle - 1;
    }
    const span = spans[first];
    const isKnown = span !== undefined && location > 0 && location >= span.origin && location < span.end;
    if (isKnown) {
      position.file = heap.fileNumber(span.name);
      this.origin = span.origin;
      // Location 0 is no line of the running script, which need not be the first span's.
      this.low = position.file === heap.scriptFile ? span.origin : Math.max(1, span.origin);
      this.high = span.end;
    } else {
      position.file = location !== 0 && heap.files.has(EARLIER_JOBS) ? heap.fileNumber(EARLIER_JOBS) : heap.scriptFile;
      this.origin = this.low = location;
      this.high = location + 1;
    }
    position.line = location - this.origin;
    return position;
  }

  /** The command as it was called: a procedure's name, or an object's and its method's. */
  private nameOf(frame: number): string {
    const { CallFrame, Tcl_Obj, FRAME_IS_METHOD } = this.offsets;
    const wanted = this.word(frame + CallFrame.isProcCallFrame) & FRAME_IS_METHOD ? 2 : 1;
    const count = Math.min(wanted, this.word(frame + CallFrame.objc));
    const words: string[] = [];
    for (let index = 0; index < count; index++) {
      const object = this.word(this.word(frame + CallFrame.objv) + 4 * index);
      const start = this.word(object + Tcl_Obj.bytes);
      const length = Math.min(MAX_NAME_BYTES, this.word(object + Tcl_Obj.length));
      if (start > 0 && length > 0) words.push(fromTclText(this.heap.layout.bytes.subarray(start, start + length)));
    }
    return words.join(' ') || '?';
  }

  /** 0 outside the memory. */
  private word(address: number): number {
    const { view, bytes } = this.heap.layout;
    return address >= 0 && address + 4 <= bytes.length ? view.getInt32(address, true) : 0;
  }
}
