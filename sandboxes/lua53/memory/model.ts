// What each object is charged as. It lives on V8's heap, so these sizes are a model: near those of a 64-bit Lua 5.3,
// and larger where V8 would otherwise take more than `REAL_BYTES_PER_BYTE` times as much.

/** The service sizes its workers' heaps and bounds limits by this. `bench/suites/lua53.ts` measures it. */
export const REAL_BYTES_PER_BYTE = 8;

export const BYTES = {
  /** These three are beside the string's own bytes. One of the start-up is shared by all of a worker's jobs. */
  startUpString: 8,
  shortString: 32,
  longString: 72,
  table: 64,
  arraySlot: 16,
  hashSlot: 40,
  closure: 40,
  upvalueReference: 8,
  hostClosure: 48,
  hostUpvalue: 24,
  upvalue: 32,
  userdata: 64,
  thread: 208,
  stackSlot: 16,
  frame: 72,
  prototype: 256,
  /** An instruction with its line, a constant, a name or a label. */
  codeItem: 32,
} as const;
