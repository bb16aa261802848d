/** A block's kind is its index. Those from 4 to 10 are Lua's own type tags. */
export const KINDS = [
  'code',
  'stack',
  'buffer',
  'raw',
  'string',
  'table',
  'function',
  'userdata',
  'thread',
  'upvalue',
  'prototype',
  'stringtable',
  'file',
] as const;

export const KIND = Object.fromEntries(KINDS.map((kind, index) => [kind, index])) as Record<
  (typeof KINDS)[number],
  number
>;
