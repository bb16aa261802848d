// Says which line the script is on, and how it came there, by reading what the glue keeps in the interpreter's memory.
// hooks.h describes locations, positions and the call stack. Nothing read here is trusted.
import type { Heap, Locator, Position } from '../allocator/heap.ts';
import type { Frame } from '../allocator/types.ts';
import { fromTclText } from './text.ts';

/** The words that the glue's `layout` gives, in order: four addresses, then offsets in Tcl's structures. */
const LAYOUT = [
  ...['base', 'pc', 'call', 'spareRoom'],
  ...['caller', 'site', 'frame'],
  ...['frameFlags', 'isMethod', 'objc', 'objv'],
  ...['objectBytes', 'objectLength'],
] as const;

type Layout = Record<(typeof LAYOUT)[number], number>;

const MAX_NAME_BYTES = 200;

export class Locations implements Locator {
  private readonly heap: Heap;
  private layout = {} as Layout;
  /** In words, and outside `layout`, since every allocation reads them. */
  private baseIndex = 0;
  private pcIndex = 0;
  /** Of each file that has run, the script first. A file has fewer lines than bytes, so it is given that many. */
  private origins: number[] = [0];
  private fileNumbers: number[] = [0];
  private nextOrigin = 0;
  /** The locations of the file that `position` is in. */
  private low = 0;
  private high = 0;
  private readonly position: Position = { file: 0, line: 0 };

  constructor(heap: Heap) {
    this.heap = heap;
  }

  readLayout(address: number): void {
    this.layout = Object.fromEntries(LAYOUT.map((name, index) => [name, this.word(address + 4 * index)])) as Layout;
    this.baseIndex = this.layout.base >> 2;
    this.pcIndex = this.layout.pc >> 2;
  }

  begin(scriptBytes: number): void {
    this.origins = [0];
    this.fileNumbers = [0];
    this.low = this.position.file = 0;
    this.high = this.nextOrigin = scriptBytes + 2;
  }

  /** Answers the file's origin. */
  addFile(name: string, bytes: number): number {
    const origin = this.nextOrigin;
    this.origins.push(origin);
    this.fileNumbers.push(this.heap.fileNumber(name));
    this.nextOrigin += bytes + 2;
    return origin;
  }

  /** Whether Tcl can do without what it is asking for. */
  wantsSpareRoom(): boolean {
    return this.word(this.layout.spareRoom) !== 0;
  }

  locate(): Position {
    const { words } = this.heap.layout;
    const base = words[this.baseIndex] as number;
    return this.resolve(base & 1 ? base >> 1 : (words[((base >> 2) + (words[this.pcIndex] as number)) | 0] ?? 0));
  }

  /** The answer is one object, reused. */
  resolve(location: number): Position {
    if (location < this.low || location >= this.high) return this.resolveElsewhere(location);
    this.position.line = location - this.low;
    return this.position;
  }

  callStack(maxFrames: number): Frame[] {
    const { layout } = this;
    const frames: Frame[] = [];
    const push = (name: string, { file, line }: Position): void => {
      frames.push({ function: name, file: this.heap.files.at(file), line });
    };
    let at = this.locate();
    let call = this.word(layout.call);
    // A coroutine's link adds no frame, so the walk needs a bound of its own.
    for (let links = 0; call !== 0 && frames.length < maxFrames && links < 4 * maxFrames; links++) {
      const frame = this.word(call + layout.frame);
      if (frame !== 0) push(this.nameOf(frame), at);
      at = this.resolve(this.word(call + layout.site));
      call = this.word(call + layout.caller);
    }
    if (call === 0 && frames.length < maxFrames && at.line > 0) push('main', at);
    return frames;
  }

  private resolveElsewhere(location: number): Position {
    const { origins } = this;
    const known = location >= 0 && location < this.nextOrigin ? location : 0;
    let first = 0;
    for (let last = origins.length - 1; first < last; ) {
      const middle = (first + last + 1) >> 1;
      if ((origins[middle] as number) <= known) first = middle;
      else last = middle - 1;
    }
    this.low = origins[first] as number;
    this.high = origins[first + 1] ?? this.nextOrigin;
    this.position.file = this.fileNumbers[first] as number;
    this.position.line = known - this.low;
    return this.position;
  }

  /** The command as it was called: a procedure's name, or an object's and its method's. */
  private nameOf(frame: number): string {
    const { layout } = this;
    const wanted = this.word(frame + layout.frameFlags) & layout.isMethod ? 2 : 1;
    const count = Math.min(wanted, this.word(frame + layout.objc));
    const words: string[] = [];
    for (let index = 0; index < count; index++) {
      const object = this.word(this.word(frame + layout.objv) + 4 * index);
      const start = this.word(object + layout.objectBytes);
      const length = Math.min(MAX_NAME_BYTES, this.word(object + layout.objectLength));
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
