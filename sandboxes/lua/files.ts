// A job's script and modules, as Lua sees files.
import type { SourceLine } from '../allocator/types.ts';
import type { Job } from '../runtime/job.ts';
import { LuaError } from './stack.ts';

/** `LUA_IDSIZE`, less the closing zero: a longer name is shortened in messages. */
const MAX_SHOWN_NAME_BYTES = 59;
const LOADING_MODULE = /^error loading module '.*' from file '.*':\n\t/;

function shownName(name: string): string {
  const bytes = Buffer.from(name);
  return bytes.length <= MAX_SHOWN_NAME_BYTES ? name : `...${bytes.subarray(3 - MAX_SHOWN_NAME_BYTES)}`;
}

/** As stock Lua words it, for a module that does not compile. */
export function moduleError(name: string, file: string, message: string): LuaError {
  return new LuaError(`error loading module '${name}' from file '${file}':\n\t${message}`);
}

export class LuaFiles {
  private readonly job: Job;
  private readonly modules: Map<string, string>;

  constructor(job: Job) {
    this.job = job;
    this.modules = new Map(job.script.modules);
  }

  /** The file behind a function's `source`. Code that `load` compiled has none, and counts as its caller's line. */
  fileOf(chunkName: string): string | null {
    const name = chunkName.slice(1);
    return chunkName.startsWith('@') && (name === this.job.script.name || this.modules.has(name)) ? name : null;
  }

  /** The module that `require(name)` means: by that name, or as the file that Lua's usual path would find. */
  findModule(name: string): string | null {
    const path = name.replaceAll('.', '/');
    return (
      [name, `${name}.lua`, path, `${path}.lua`, `${path}/init.lua`].find((file) => this.modules.has(file)) ?? null
    );
  }

  scriptCode(): Buffer {
    return this.code(this.job.script.name, this.job.script.source);
  }

  moduleCode(file: string): Buffer {
    return this.code(file, this.modules.get(file) ?? '');
  }

  /** Where a message says that it comes from. One that was raised again has several positions, the origin last. */
  positionIn(message: string): SourceLine | null {
    // This can take milliseconds, and a failing reader for `load` brings a script here as often as it likes.
    this.job.poll();
    const names = [this.job.script.name, ...this.modules.keys()].map((file) => ({
      file,
      prefix: `${shownName(file)}:`,
    }));
    let found: SourceLine | null = null;
    for (let rest = message; ; ) {
      rest = rest.replace(LOADING_MODULE, '');
      const name = names.find(({ prefix }) => rest.startsWith(prefix));
      const line = name && /^(\d{1,9}): /.exec(rest.slice(name.prefix.length));
      if (!name || !line) return found;
      found = { file: name.file, line: Number(line[1]) };
      rest = rest.slice(name.prefix.length + line[0].length);
    }
  }

  /** A first line that starts with `#` is skipped, and its end kept, so that the lines keep their numbers. */
  private code(name: string, source: string | Uint8Array): Buffer {
    this.job.charge(source.length >>> 4);
    const bytes = this.job.decode(name, source, 'unchanged');
    if (bytes[0] !== 0x23) return bytes;
    const end = bytes.findIndex((byte) => byte === 0x0a || byte === 0x0d);
    return bytes.subarray(end < 0 ? bytes.length : end);
  }
}
