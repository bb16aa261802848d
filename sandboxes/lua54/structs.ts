// Offsets in Lua's own structures, as the pinned binary lays them out.

/** `lua_State`. */
export const THREAD = { global: 16, frame: 20, firstFrame: 52 } as const;
/** `CallInfo`. */
export const FRAME = { function: 0, previous: 8, next: 12, savedPc: 16, status: 34 } as const;
export const FRAME_IS_C = 2;
export const FRAME_IS_TAIL_CALL = 32;
/** `TValue`. */
export const VALUE = { pointer: 0, tag: 8 } as const;
export const LUA_CLOSURE_TAG = 70;
/** `GCObject`. */
export const OBJECT = { next: 0, tag: 4 } as const;
/** `LClosure`. */
export const CLOSURE = { prototype: 12 } as const;
/** `Proto`. */
export const PROTOTYPE = {
  codeLength: 20,
  childCount: 28,
  anchorCount: 36,
  lineDefined: 40,
  code: 52,
  children: 56,
  lineDeltas: 64,
  anchors: 68,
  source: 76,
} as const;
/** `AbsLineInfo`: an instruction whose line is given whole. There is one at least every `spacing` instructions. */
export const ANCHOR = { pc: 0, line: 4, bytes: 8, spacing: 128 } as const;
/** `TString`. */
export const STRING = { shortLength: 7, longLength: 12, text: 16 } as const;
export const SHORT_STRING_TAG = 4;
/** `Table`. Lua leaves one bit of `flags` unused, and keeps it. */
export const TABLE_OBJECT = { flags: 6, unusedFlag: 0x40 } as const;
/** `global_State`: the objects that have a finalizer, live and due. */
export const GLOBAL = { finalizable: 96, toFinalize: 120 } as const;
/** `lua_Debug`. */
export const INFO = { name: 4, frame: 104 } as const;
/** What `luaD_rawrunprotected` in `runtime.wat` keeps on the C stack. */
export const PROTECTED_CALL = { outer: 4, thread: 8 } as const;
export const OP_CLOSURE = 79;
