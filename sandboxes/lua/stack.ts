// The part of Lua's C API that the code in this folder needs, so that one copy of it serves every Lua.
import type { Job } from '../runtime/job.ts';

/** As `lua_type` answers. */
export const TYPE = { none: -1, nil: 0, boolean: 1, number: 3, string: 4, table: 5 } as const;
const TYPE_NAMES = 'nil boolean userdata number string table function userdata thread'.split(' ');

export const typeName = (type: number): string => TYPE_NAMES[type] ?? 'no value';

/**
 * One thread's stack. Indices are the API's. No method runs a metamethod or raises a Lua error; those that allocate
 * may end the job with a `Stop`.
 */
export interface LuaStack {
  /** As in Lua 5.1. A whole number then counts as an integer. */
  readonly hasOnlyFloats?: boolean;

  top(): number;
  setTop(index: number): void;
  /** Makes room for more values, and says whether there was any. */
  reserve(slots: number): boolean;

  type(index: number): number;
  /** Equal for two values that are one table. */
  identity(index: number): unknown;
  toBoolean(index: number): boolean;
  /** Null for a float. */
  toInteger(index: number): number | bigint | null;
  toNumber(index: number): number;
  /** Of a string. Good until the next allocation. */
  toBytes(index: number): Uint8Array;
  isJsonNull(index: number): boolean;
  isMarkedAsArray(index: number): boolean;
  /** The mark decides what the table is in JSON while it is empty. Scripts cannot see it otherwise. */
  markAsArray(index: number): void;

  pushNil(): void;
  pushBoolean(value: boolean): void;
  /** One that is too large for this Lua's integers becomes a float. */
  pushInteger(value: number | bigint): void;
  pushFloat(value: number): void;
  pushBytes(bytes: Uint8Array, start: number, end: number): void;
  pushJsonNull(): void;
  pushTable(): void;

  rawGet(table: number): void;
  rawGetIndex(table: number, key: number): void;
  rawSetIndex(table: number, key: number): void;
  rawSet(table: number): void;
  next(table: number): boolean;
}

/** Finds its arguments on the stack, and answers how many results it has pushed. */
export type HostFunction = (stack: LuaStack, job: Job) => number;

/** A host function throws this to raise an ordinary Lua error. The interpreter adds the caller's position. */
export class LuaError extends Error {}

/** Most texts are short ASCII names, which are copied here sooner than a buffer is made. */
const SHORT_TEXT = Buffer.alloc(32);

export function pushText(stack: LuaStack, text: string): void {
  let length = 0;
  for (; length < text.length && length < SHORT_TEXT.length && text.charCodeAt(length) < 0x80; length++) {
    SHORT_TEXT[length] = text.charCodeAt(length);
  }
  const isCopied = length === text.length;
  const bytes = isCopied ? SHORT_TEXT : Buffer.from(text);
  stack.pushBytes(bytes, 0, isCopied ? length : bytes.length);
}

/** At most `maxBytes` of a string. */
export function toText(stack: LuaStack, index: number, maxBytes: number): string {
  const bytes = stack.toBytes(index);
  return Buffer.from(bytes.buffer, bytes.byteOffset, Math.min(bytes.length, maxBytes)).toString();
}

/** Sets a field of the table on top to what `push` pushes. */
export function setField(stack: LuaStack, name: string, push: () => void): void {
  pushText(stack, name);
  push();
  stack.rawSet(-3);
}

/** Raises Lua's usual error if an argument of the function `name` has another type. */
export function expectType(stack: LuaStack, name: string, index: number, type: number): void {
  const found = stack.type(index);
  if (found === type) return;
  const got = found !== TYPE.none && stack.isJsonNull(index) ? 'json.null' : typeName(found);
  throw new LuaError(`bad argument #${index} to '${name}' (${typeName(type)} expected, got ${got})`);
}
