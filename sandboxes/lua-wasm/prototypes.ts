// Reads lines out of Lua's compiled functions. A `pc` here is a frame's saved one: the address after an instruction.
import type { Layout } from '../allocator/layout.ts';
import type { Offsets } from './offsets.ts';
import type { Structures } from './structures.ts';

/** No file has a longer name. The `source` of what `load` compiled is its whole text. */
const MAX_CHUNK_NAME_BYTES = 2048;

export class Prototypes {
  private readonly layout: Layout;
  private readonly at: Offsets;
  private readonly structures: Structures;

  constructor(layout: Layout, structures: Structures) {
    this.layout = layout;
    this.at = structures.at;
    this.structures = structures;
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
    const { bytes } = this.layout;
    const source = this.word(prototype + this.at.prototypeSource);
    const length = this.structures.stringLength(source);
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
    return this.structures.lineOf(prototype, index);
  }

  private child(prototype: number, index: number): number {
    return this.word(this.word(prototype + this.at.prototypeChildren) + 4 * index);
  }

  private word(address: number): number {
    return this.layout.view.getInt32(address, true);
  }
}
