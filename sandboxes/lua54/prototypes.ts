// Reads lines out of Lua's compiled functions. A `pc` here is a frame's saved one: the address after an instruction.
import type { Layout } from '../allocator/layout.ts';
import type { Offsets } from './offsets.ts';

/** No file has a longer name. The `source` of what `load` compiled is its whole text. */
const MAX_CHUNK_NAME_BYTES = 2048;

export class Prototypes {
  private readonly layout: Layout;
  private readonly at: Offsets;

  constructor(layout: Layout, offsets: Offsets) {
    this.layout = layout;
    this.at = offsets;
  }

  holds(prototype: number, pc: number): boolean {
    const offset = pc - this.word(prototype + this.at.prototypeCode);
    return offset >= 0 && offset <= 4 * this.word(prototype + this.at.prototypeCodeLength);
  }

  /** The function that holds `pc`, of `root` and those inside it; or 0. At most `budget` are looked at. */
  find(root: number, pc: number, budget: number): number {
    const pending = [root];
    for (const prototype of pending) {
      if (this.holds(prototype, pc)) return prototype;
      const count = Math.min(this.word(prototype + this.at.prototypeChildCount), budget - pending.length);
      for (let index = 0; index < count; index++) pending.push(this.child(prototype, index));
    }
    return 0;
  }

  lineDefined(prototype: number): number {
    return this.word(prototype + this.at.prototypeLineDefined);
  }

  chunkName(prototype: number): string {
    const { view, bytes } = this.layout;
    const source = this.word(prototype + this.at.prototypeSource);
    const isShort = view.getUint8(source + this.at.stringTag) === this.at.shortStringTag;
    const length = isShort
      ? view.getUint8(source + this.at.stringShortLength)
      : this.word(source + this.at.stringLongLength);
    if (length < 0 || length > MAX_CHUNK_NAME_BYTES) return '';
    return Buffer.from(bytes.buffer, source + this.at.stringText, length).toString();
  }

  lineAt(prototype: number, pc: number): number {
    const code = this.word(prototype + this.at.prototypeCode);
    const index = Math.max(0, ((pc - code) >> 2) - 1);
    const instruction = this.word(code + 4 * index);
    // A closure is made on the line of its `end`, but people look for it on that of its `function`.
    if ((instruction & this.at.opcodeMask) === this.at.closureOpcode)
      return this.lineDefined(this.child(prototype, instruction >>> this.at.closureIndexShift));

    const anchors = this.word(prototype + this.at.prototypeAnchors);
    let line = this.lineDefined(prototype);
    let known = -1;
    for (let low = 0, high = this.word(prototype + this.at.prototypeAnchorCount); low < high; ) {
      const middle = (low + high) >>> 1;
      const anchor = anchors + middle * this.at.anchorBytes;
      if (this.word(anchor + this.at.anchorPc) > index) {
        high = middle;
      } else {
        known = this.word(anchor + this.at.anchorPc);
        line = this.word(anchor + this.at.anchorLine);
        low = middle + 1;
      }
    }
    const deltas = this.word(prototype + this.at.prototypeLineDeltas);
    const last = Math.min(index, known + this.at.anchorSpacing + 1);
    for (let at = known + 1; at <= last; at++) line += this.layout.view.getInt8(deltas + at);
    return line;
  }

  private child(prototype: number, index: number): number {
    return this.word(this.word(prototype + this.at.prototypeChildren) + 4 * index);
  }

  private word(address: number): number {
    return this.layout.view.getInt32(address, true);
  }
}
