// The code and the files that came with a request.
import type { Script } from '../types.ts';

export interface Code {
  name: string;
  source: string | Uint8Array;
}

/** Its own name and source are the script's. */
export interface Given extends Code {
  modules: ReadonlyMap<string, string | Uint8Array>;
  files: ReadonlyMap<string, string | Uint8Array>;
}

export function givenIn({ name, source, modules, files }: Script): Given {
  return { name, source, modules: new Map(modules), files: new Map(files) };
}

/** Copies into one buffer that threads share, so that an image takes them along at no cost, and nothing else. */
export function share(pieces: readonly (string | Uint8Array)[]): Uint8Array[] {
  const total = pieces.reduce((sum, piece) => sum + Buffer.byteLength(piece), 0);
  const { buffer } = new Uint8Array(new SharedArrayBuffer(total));
  let offset = 0;
  return pieces.map((piece) => {
    const bytes = typeof piece === 'string' ? Buffer.from(piece) : piece;
    const view = new Uint8Array(buffer, offset, bytes.length);
    view.set(bytes);
    offset += bytes.length;
    return view;
  });
}
