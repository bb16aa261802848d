// Tcl's script library as one file, which the build writes and the workers share.
//
//   │ "GZL1" │ length of the index, 32 bits │ the index: JSON, [path, bytes] for each file │ the files, end to end │

const MAGIC = 'GZL1';
const HEAD_BYTES = 8;

export function packLibrary(files: ReadonlyMap<string, Uint8Array>): Buffer {
  const index = Buffer.from(JSON.stringify([...files].map(([path, bytes]) => [path, bytes.length])));
  const head = Buffer.alloc(HEAD_BYTES, MAGIC);
  head.writeUInt32LE(index.length, MAGIC.length);
  return Buffer.concat([head, index, ...files.values()]);
}

/** Each file is a view of `packed`. */
export function unpackLibrary(packed: Uint8Array): Map<string, Buffer> {
  const bytes = Buffer.from(packed.buffer, packed.byteOffset, packed.length);
  if (bytes.toString('latin1', 0, MAGIC.length) !== MAGIC) throw new Error("This is not Tcl's packed library");
  let at = HEAD_BYTES + bytes.readUInt32LE(MAGIC.length);
  const index: [string, number][] = JSON.parse(bytes.toString('utf8', HEAD_BYTES, at));
  const files = new Map<string, Buffer>();
  for (const [path, length] of index) {
    files.set(path, bytes.subarray(at, at + length));
    at += length;
  }
  return files;
}
