// Compiles source that lies on the host. glue/loading.c is the other end.
import type { Layout } from '../allocator/layout.ts';
import { pushText } from '../lua/stack.ts';
import { bytesAt } from '../wasm/bytes.ts';
import type { Instance } from './api.ts';
import type { WasmStack } from './stack.ts';

export class Compiler {
  private readonly instance: Instance;
  private readonly stack: WasmStack;
  private readonly layout: Layout;
  /** What is left of each source that is being compiled, the innermost last. */
  private readonly unread: Uint8Array[] = [];

  constructor(instance: Instance, stack: WasmStack, layout: Layout) {
    this.instance = instance;
    this.stack = stack;
    this.layout = layout;
  }

  /** Pushes the chunk's function and answers true, or pushes a message. */
  compile(chunkName: string, code: Uint8Array): boolean {
    pushText(this.stack, chunkName);
    this.offer(code);
    return this.instance.exports.compile(this.stack.L, 0) === 0;
  }

  /** For the C to compile next. */
  offer(code: Uint8Array): void {
    this.unread.push(code);
  }

  /** After a job that was stopped while it compiled. */
  reset(): void {
    while (this.unread.length > 0) this.unread.pop();
  }

  readonly imports = {
    readSource: (into: number, room: number): number => {
      const code = this.unread.pop();
      if (code === undefined) return 0;
      const length = Math.min(room >>> 0, code.length);
      bytesAt(this.layout, into, length).set(code.subarray(0, length));
      this.unread.push(code.subarray(length));
      return length;
    },
    dropSource: (): void => void this.unread.pop(),
  };
}
