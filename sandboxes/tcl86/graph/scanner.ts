// Finds the blocks of the many small structures that the walk does not know field by field. Once all that has a name is
// reached, it looks through such a structure for words that point at a block which is not, and gives that to the same
// owner. So a pointer back to a parent does nothing, and a stale one can only misplace what had no name.
import { ALIGNMENT } from '../../allocator/layout.ts';
import { NO_NODE } from '../../graph/walker.ts';
import { type Memory, WORD_BYTES } from './memory.ts';

const SPEND_EVERY_BYTES = 64;

export class Scanner {
  private readonly memory: Memory;
  /** Owner, start and end, first in first out: each owner has its own parts before any follows a list into another's. */
  private ranges: number[] = [];

  constructor(memory: Memory) {
    this.memory = memory;
  }

  addRange(owner: number, start: number, lengthBytes: number): void {
    if (owner !== NO_NODE && lengthBytes > 0) this.ranges.push(owner, start, start + lengthBytes);
  }

  /** Makes the block a part of `owner` and has it scanned. False if it is no block, or has been reached. */
  addPart(owner: number, block: number): boolean {
    if (owner === NO_NODE || !this.memory.isUnreached(block)) return false;
    this.addRange(owner, block, this.memory.graph.part(owner, block));
    return true;
  }

  /** Until nothing more is reached. `addValue` links to one that is found. */
  run(addValue: (owner: number, value: number) => void): void {
    const { memory } = this;
    const { graph } = memory;
    const { dataEnd } = memory.offsets;
    const { refCount } = memory.offsets.Tcl_Obj;
    while (this.ranges.length > 0) {
      const { ranges } = this;
      this.ranges = [];
      for (let index = 0; index < ranges.length; index += 3) {
        graph.spend();
        const owner = ranges[index] as number;
        for (let at = ranges[index + 1] as number; at + WORD_BYTES <= (ranges[index + 2] as number); at += WORD_BYTES) {
          if (at % SPEND_EVERY_BYTES === 0) graph.spend();
          const target = graph.word(at);
          if (target < dataEnd || target % ALIGNMENT !== 0 || !memory.isUnreached(target)) continue;
          if (!memory.isValue(target)) this.addPart(owner, target);
          else if (graph.word(target + refCount) > 0) addValue(owner, target);
        }
      }
      graph.follow();
    }
  }
}
