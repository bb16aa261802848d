// A job's script, modules and files, as the code that Lua compiles.
import type { SourceLine } from '../allocator/types.ts';
import { readAll } from '../files/contents.ts';
import { MODE } from '../files/entry.ts';
import { type Errno, isErrno } from '../files/errno.ts';
import { ByteBuilder } from '../runtime/byte-builder.ts';
import type { Code } from '../runtime/given.ts';
import type { Job } from '../runtime/job.ts';
import { ChunkNames, type NameWidth, type Spellings, USUAL_NAME_WIDTHS } from './chunk-names.ts';
import { inSlices } from './slices.ts';
import { LuaError } from './stack.ts';

const BYTE_ORDER_MARK = Buffer.from('\ufeff');
const PIECE = Buffer.alloc(16_384);

/** As stock Lua words it, for a module that does not compile. */
export function moduleError(name: string, file: string, message: string): LuaError {
  return new LuaError(`error loading module '${name}' from file '${file}':\n\t${message}`);
}

/** A first line that starts with `#` is skipped, and its end kept, so that the lines keep their numbers. */
function withoutHashLine(bytes: Buffer): Buffer {
  if (bytes[0] !== 0x23) return bytes;
  const ends = [bytes.indexOf(0x0a), bytes.indexOf(0x0d)].filter((end) => end >= 0);
  return bytes.subarray(Math.min(bytes.length, ...ends));
}

/** All that is left of a stream, which the request has bounded. */
function drain(read: (into: Uint8Array) => number): Buffer {
  const bytes = new ByteBuilder();
  for (let count = read(PIECE); count > 0; count = read(PIECE)) bytes.append(PIECE, 0, count);
  return bytes.view();
}

export class LuaFiles {
  private readonly job: Job;
  private readonly names: ChunkNames;

  /** `spellings` are those that the job's image has. */
  constructor(job: Job, spellings: Spellings | null, nameWidths: readonly NameWidth[] = USUAL_NAME_WIDTHS) {
    this.job = job;
    this.names = new ChunkNames(job, spellings, nameWidths);
  }

  /** For an image. */
  get spellings(): Spellings {
    return this.names.spellings;
  }

  /**
   * The request's file behind a function's `source`. Code that `load` compiled or the script wrote has none, and counts
   * as its caller's line. This only reads.
   */
  fileOf(chunkName: string): string | null {
    return chunkName.startsWith('@') ? this.names.fileAt(chunkName.slice(1)) : null;
  }

  /** The module that `require(name)` means: by that name, or as the file that Lua's usual path would find. */
  findModule(name: string): string | null {
    const path = name.replaceAll('.', '/');
    return (
      [name, `${name}.lua`, path, `${path}.lua`, `${path}/init.lua`].find((file) => this.job.given.modules.has(file)) ??
      null
    );
  }

  scriptCode({ name, source }: Code): Buffer {
    return this.code(name, source);
  }

  moduleCode(file: string): Buffer {
    this.names.note(file, file);
    return this.code(file, this.job.given.modules.get(file) ?? '');
  }

  /** The rest of standard input, after what a stream has read ahead of the script. */
  stdinCode(readAhead: Uint8Array): Buffer {
    const rest = drain((into) => this.job.readStdin(into));
    return this.code('stdin', Buffer.concat([readAhead, rest]));
  }

  /** For a chunk named `@path`. A folder opens in C, and then gives `EISDIR`. */
  fileCode(path: string): Buffer | Errno {
    const { job } = this;
    const entry = job.files.find(path);
    if (isErrno(entry)) return entry;
    const { contents, givenAs } = entry;
    if ((entry.mode & MODE.read) === 0) return 'EACCES';
    if (contents === null) return 'EISDIR';
    this.names.note(path, givenAs);
    if (entry.type === 'device') {
      const bytes = drain((into) => contents.read(0, into));
      return this.code(path, bytes);
    }
    if (givenAs !== null) return this.code(givenAs, readAll(contents));
    // What the script wrote may be as large as its memory, and no editor has chosen an encoding for it.
    job.charge(contents.size >>> 4);
    const bytes = Buffer.allocUnsafe(contents.size);
    inSlices(0, bytes.length, (start, end) => {
      job.poll();
      contents.read(start, bytes.subarray(start, end));
    });
    return withoutHashLine(bytes.subarray(BYTE_ORDER_MARK.equals(bytes.subarray(0, 3)) ? 3 : 0));
  }

  /** Where a message says that it comes from. */
  positionIn(message: string): SourceLine | null {
    // This can take milliseconds, and a failing reader for `load` brings a script here as often as it likes.
    this.job.poll();
    return this.names.positionIn(message);
  }

  /** Source that came with the request, as Lua compiles it. */
  private code(name: string, source: string | Uint8Array): Buffer {
    this.job.charge(source.length >>> 4);
    return withoutHashLine(this.job.decode(name, source, 'unchanged'));
  }
}
