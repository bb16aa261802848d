// Blocks that a script allocates and frees by hand. A script holds only handles, and an access may run into the
// block's own guards and no further. A new block is cleared and a freed one is never reused, so no other data shows.
import { describeBlockFault } from '../damage.ts';
import { corruption } from '../stop.ts';
import { Words } from '../words.ts';
import type { Debugger } from './debugger.ts';

/** A script misused a memory control. The interpreter raises it as an ordinary, catchable error. */
export class MemoryUsageError extends Error {}

export class RawBlocks {
  private readonly debug: Debugger;
  private readonly addresses: Words;

  constructor(debug: Debugger) {
    this.debug = debug;
    debug.rawAddresses ??= new Words();
    this.addresses = debug.rawAddresses;
  }

  /** A handle, counted from 1; or 0 if the block does not fit. */
  allocate(size: number, kind: number): number {
    if (!Number.isInteger(size) || size < 0) throw new MemoryUsageError('the size must be a whole number of bytes');
    const { heap } = this.debug;
    const address = heap.allocate(size, kind);
    if (address === 0) return 0;
    if (!this.debug.fillsNew) heap.layout.bytes.fill(0, address, address + size);
    this.addresses.push(address);
    return this.addresses.length;
  }

  free(handle: number): void {
    const { layout } = this.debug.heap;
    const chunk = this.chunkOf(handle);
    if (layout.isHeld(chunk)) this.fault(chunk, 'double free');
    this.debug.retire(chunk + layout.prefixBytes);
  }

  peek(handle: number, offset: number): number {
    return this.debug.heap.layout.view.getUint8(this.reach(handle, offset, 'read'));
  }

  poke(handle: number, offset: number, byte: number): void {
    if (!Number.isInteger(byte) || byte < 0 || byte > 255) throw new MemoryUsageError('the byte must be from 0 to 255');
    this.debug.heap.layout.view.setUint8(this.reach(handle, offset, 'write'), byte);
  }

  private chunkOf(handle: number): number {
    const address = this.addresses.get(handle - 1);
    if (address === 0) throw new MemoryUsageError(`${handle} is not a handle that ckalloc gave`);
    return address - this.debug.heap.layout.prefixBytes;
  }

  private reach(handle: number, offset: number, access: 'read' | 'write'): number {
    const { layout } = this.debug.heap;
    const chunk = this.chunkOf(handle);
    const size = layout.size(chunk);
    if (!Number.isInteger(offset)) throw new MemoryUsageError('the offset must be a whole number');
    if (this.debug.options.fence) {
      if (layout.isHeld(chunk)) this.fault(chunk, `fence: ${access} after free, offset ${offset} of the block`);
      if (offset < 0 || offset >= size) this.fault(chunk, `fence: ${access} of offset ${offset}, outside the block`);
    }
    const { guardBytes } = layout;
    if (offset < -guardBytes || offset >= size + guardBytes) {
      const range = `${-guardBytes} to ${size + guardBytes - 1}`;
      throw new MemoryUsageError(`offset ${offset} is outside the block and its guard zones (${range})`);
    }
    return chunk + layout.prefixBytes + offset;
  }

  private fault(chunk: number, what: string): never {
    throw corruption(describeBlockFault(this.debug.heap, chunk, what, this.debug.retired?.freedAt(chunk)));
  }
}
