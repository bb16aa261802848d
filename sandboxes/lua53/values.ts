// Lua values as fengari tags them, and what every object that we account for has in common.

export const TAG = {
  nil: 0,
  boolean: 1,
  lightUserdata: 2,
  float: 3,
  table: 5,
  luaClosure: 6,
  userdata: 7,
  thread: 8,
  integer: 19,
  string: 20,
  hostClosure: 38,
  // These are objects, but never values.
  prototype: 100,
  upvalue: 101,
  buffer: 102,
} as const;

export interface Value {
  type: number;
  value: unknown;
}

/** An object with blocks in the heap. */
export interface Tracked {
  tag: number;
  /** The address of its first block; 0 once it has been swept. */
  block: number;
  /** The number of the last collection that reached it. */
  mark: number;
}

/** Whether a value of this type is a `Tracked`. */
export function isObject(type: number): boolean {
  return (type >= TAG.table && type <= TAG.thread) || type === TAG.string || type === TAG.hostClosure;
}
