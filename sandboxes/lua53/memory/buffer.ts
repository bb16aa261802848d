import { KIND } from '../../lua/kinds.ts';
import { copyBytes } from '../../lua/slices.ts';
import { TAG, type Tracked } from '../values.ts';
import type { Funds } from './funds.ts';

const NO_BYTES = new Uint8Array(0);
/** V8 makes an array this small on its own heap, which is quick. It is free, as a buffer on the C stack is. */
const FREE_BYTES = 64;

/** A thread, of which a buffer needs only the running frame. */
interface Owner {
  ci: { buffer: LuaBuffer | null } | null;
}

/** Stands in for `luaL_Buffer`. It belongs to the frame that opened it, so one that an error left behind is garbage. */
export class LuaBuffer implements Tracked {
  tag = 0;
  block = 0;
  mark = 0;
  L!: Owner;
  bytes = NO_BYTES;
  /** The length so far, under the name that fengari knows. */
  n = 0;
  private funds!: Funds;

  open(L: Owner, funds: Funds): this {
    this.L = L;
    this.funds = funds;
    if (L.ci !== null) L.ci.buffer = this;
    return this;
  }

  /** Makes room for `count` more, and answers the bytes. */
  reserve(count: number): Uint8Array {
    const { bytes, funds } = this;
    const needed = this.n + count;
    if (needed <= bytes.length) return bytes;
    // Near the limit, doubling would fail a string that fits.
    const roomBytes = funds.heap.limitBytes - funds.heap.currentBytes;
    const size = Math.max(
      FREE_BYTES,
      needed,
      bytes.length + Math.min(bytes.length, Math.max(roomBytes, bytes.length) >>> 3),
    );
    this.charge(size);
    this.bytes = new Uint8Array(size);
    copyBytes(funds.meter, bytes, 0, bytes.length, this.bytes, 0);
    return this.bytes;
  }

  /** Pays for `size` bytes that are kept here or elsewhere. */
  charge(size: number): void {
    if (size <= FREE_BYTES) return;
    if (this.block === 0) this.funds.adopt(this, TAG.buffer, size, KIND.buffer);
    else this.block = this.funds.resize(this.block, size, KIND.buffer);
  }

  add(source: Uint8Array, start: number, end: number): void {
    copyBytes(this.funds.meter, source, start, end, this.reserve(end - start), this.n);
    this.n += end - start;
  }

  addByte(byte: number): void {
    this.reserve(1)[this.n++] = byte;
  }

  /** It is not used again. */
  close(): void {
    if (this.L.ci !== null) this.L.ci.buffer = null;
    this.bytes = NO_BYTES;
    if (this.block === 0) return;
    this.block = this.funds.resize(this.block, 0, KIND.buffer);
    this.funds.disown(this);
  }
}
