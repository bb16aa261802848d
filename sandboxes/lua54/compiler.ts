// Compiles source that lies on the host. Lua reads it a piece at a time, so it takes none of the job's memory.
import type { Layout } from '../allocator/layout.ts';
import { TABLE } from './abi.ts';
import type { Instance } from './api.ts';

const PIECE_BYTES = 1024;

export class Compiler {
  private readonly instance: Instance;
  private readonly layout: Layout;
  private unread: Uint8Array = new Uint8Array(0);

  constructor(instance: Instance, layout: Layout) {
    this.instance = instance;
    this.layout = layout;
  }

  /** Pushes the chunk's function and answers true, or pushes a message. */
  compile(L: number, chunkName: string, code: Uint8Array): boolean {
    const api = this.instance.exports;
    // A finalizer may run in the middle of this and `require` a module, so each use has a buffer of its own.
    const outer = this.unread;
    const stackPointer = api.stackSave();
    const name = Buffer.from(`${chunkName}\0`);
    const piece = api.stackAlloc(PIECE_BYTES + name.length);
    this.layout.bytes.set(name, piece + PIECE_BYTES);
    this.unread = code;
    const status = api.lua_load(L, TABLE.readSource, piece, piece + PIECE_BYTES, 0);
    this.unread = outer;
    api.stackRestore(stackPointer);
    return status === 0;
  }

  /** After a job that was stopped while it compiled. */
  reset(): void {
    if (this.unread.length > 0) this.unread = new Uint8Array(0);
  }

  /** The `lua_Reader`. */
  readonly readSource = (_L: number, piece: number, length: number): number => {
    const next = this.unread.subarray(0, PIECE_BYTES);
    this.unread = this.unread.subarray(next.length);
    this.layout.bytes.set(next, piece);
    this.layout.view.setUint32(length, next.length, true);
    return piece;
  };
}
