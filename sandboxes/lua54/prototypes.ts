// Reads lines out of Lua's compiled functions. A `pc` here is a frame's saved one: the address after an instruction.
import type { Layout } from '../allocator/layout.ts';
import { ANCHOR, OBJECT, OP_CLOSURE, PROTOTYPE, SHORT_STRING_TAG, STRING } from './structs.ts';

/** No file has a longer name. The `source` of what `load` compiled is its whole text. */
const MAX_CHUNK_NAME_BYTES = 2048;

export class Prototypes {
  private readonly layout: Layout;

  constructor(layout: Layout) {
    this.layout = layout;
  }

  holds(prototype: number, pc: number): boolean {
    const offset = pc - this.word(prototype + PROTOTYPE.code);
    return offset >= 0 && offset <= 4 * this.word(prototype + PROTOTYPE.codeLength);
  }

  /** The function that holds `pc`, of `root` and those inside it; or 0. At most `budget` are looked at. */
  find(root: number, pc: number, budget: number): number {
    const pending = [root];
    for (const prototype of pending) {
      if (this.holds(prototype, pc)) return prototype;
      const count = Math.min(this.word(prototype + PROTOTYPE.childCount), budget - pending.length);
      for (let index = 0; index < count; index++) pending.push(this.child(prototype, index));
    }
    return 0;
  }

  lineDefined(prototype: number): number {
    return this.word(prototype + PROTOTYPE.lineDefined);
  }

  chunkName(prototype: number): string {
    const { view, bytes } = this.layout;
    const source = this.word(prototype + PROTOTYPE.source);
    const isShort = view.getUint8(source + OBJECT.tag) === SHORT_STRING_TAG;
    const length = isShort ? view.getUint8(source + STRING.shortLength) : this.word(source + STRING.longLength);
    if (length < 0 || length > MAX_CHUNK_NAME_BYTES) return '';
    return Buffer.from(bytes.buffer, source + STRING.text, length).toString();
  }

  lineAt(prototype: number, pc: number): number {
    const code = this.word(prototype + PROTOTYPE.code);
    const index = Math.max(0, ((pc - code) >> 2) - 1);
    const instruction = this.word(code + 4 * index);
    // A closure is made on the line of its `end`, but people look for it on that of its `function`.
    if ((instruction & 0x7f) === OP_CLOSURE) return this.lineDefined(this.child(prototype, instruction >>> 15));

    const anchors = this.word(prototype + PROTOTYPE.anchors);
    let line = this.lineDefined(prototype);
    let known = -1;
    for (let low = 0, high = this.word(prototype + PROTOTYPE.anchorCount); low < high; ) {
      const middle = (low + high) >>> 1;
      const anchor = anchors + middle * ANCHOR.bytes;
      if (this.word(anchor + ANCHOR.pc) > index) {
        high = middle;
      } else {
        known = this.word(anchor + ANCHOR.pc);
        line = this.word(anchor + ANCHOR.line);
        low = middle + 1;
      }
    }
    const deltas = this.word(prototype + PROTOTYPE.lineDeltas);
    const last = Math.min(index, known + ANCHOR.spacing + 1);
    for (let at = known + 1; at <= last; at++) line += this.layout.view.getInt8(deltas + at);
    return line;
  }

  private child(prototype: number, index: number): number {
    return this.word(this.word(prototype + PROTOTYPE.children) + 4 * index);
  }

  private word(address: number): number {
    return this.layout.view.getInt32(address, true);
  }
}
