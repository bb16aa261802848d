/** What a block holds, as dumps name it. The build gives each of Tcl's source files one of these, by its index. */
export const KINDS = [
  'other',
  'object',
  'string',
  'list',
  'dict',
  'bytearray',
  'bignum',
  'variable',
  'hash',
  'bytecode',
  'stack',
  'command',
  'namespace',
  'oo',
  'regexp',
  'channel',
  'encoding',
  'event',
  'zlib',
  'raw',
  'file',
] as const;

export type Kind = (typeof KINDS)[number];
