// Lua's file objects, and their methods.
import { type Errno, isErrno } from '../../files/errno.ts';
import { openFile, pushFailure } from '../../lua/file-calls.ts';
import type { Job } from '../../runtime/job.ts';
import type { LibraryFunction, Thread, UserdataContents } from '../fengari.ts';
import type { Hooks } from '../hooks.ts';
import { FengariStack } from '../stack.ts';
import { readFormats } from './formats.ts';
import { fileChannel, READ_AHEAD_BYTES, Stream, standardChannel } from './stream.ts';

export const STANDARD_STREAMS = ['stdin', 'stdout', 'stderr'] as const;
type StandardName = (typeof STANDARD_STREAMS)[number];

const FILE = 'FILE*';
const WHENCES = ['set', 'cur', 'end'] as const;
const WHENCE_BYTES = WHENCES.map((name) => Buffer.from(name));
const BUFFER_MODES = ['no', 'full', 'line'].map((name) => Buffer.from(name));
const MAX_LINE_FORMATS = 250;
/** About what a stream takes on the host. */
const STREAM_BYTES = READ_AHEAD_BYTES + 128;

interface FileContents extends UserdataContents {
  /** A name for the files that every job starts with, which never change. Null once it is closed. */
  stream: Stream | StandardName | null;
  descriptor: number;
}

export class FileObjects {
  private readonly hooks: Hooks;
  private standardStreams: Partial<Record<StandardName, Stream>> = {};

  constructor(hooks: Hooks) {
    this.hooks = hooks;
  }

  reset(): void {
    this.standardStreams = {};
  }

  makeMetatable(L: Thread): void {
    const { lua } = this.hooks;
    lua.luaL_newmetatable(L, FILE);
    lua.luaL_setfuncs(L, this.methods, 0);
    lua.lua_pushvalue(L, -1);
    lua.lua_setfield(L, -2, '__index');
    lua.lua_settop(L, -2);
  }

  pushStandard(L: Thread, name: StandardName): void {
    Object.assign(this.pushClosed(L, 0), { stream: name, descriptor: STANDARD_STREAMS.indexOf(name) });
  }

  /** Pushes a file, which is closed if it could not be opened. The collector closes one that is garbage. */
  pushOpened(L: Thread, path: string | null, mode: string): Errno | null {
    const job = (): Job => this.hooks.job();
    const file = this.pushClosed(L, STREAM_BYTES);
    const descriptor = openFile(job().files, path, mode);
    if (isErrno(descriptor)) return descriptor;
    file.descriptor = descriptor;
    file.stream = new Stream(fileChannel(job, descriptor), job);
    file.release = () => {
      if (file.stream !== null) job().files.close(descriptor);
      file.stream = null;
    };
    return null;
  }

  standard(name: StandardName): Stream {
    this.standardStreams[name] ??= new Stream(standardChannel(this.hooks.job(), name), () => this.hooks.job());
    return this.standardStreams[name];
  }

  /** As `io.type` answers. */
  typeAt(L: Thread, index: number): 'file' | 'closed file' | null {
    const file = this.hooks.lua.luaL_testudata(L, index, FILE) as FileContents | null;
    return file && (file.stream === null ? 'closed file' : 'file');
  }

  /** Of a value that is known to be a file. Null if it is closed. */
  streamOf(L: Thread, index: number): Stream | null {
    const { stream } = this.hooks.lua.lua_touserdata(L, index) as FileContents;
    return typeof stream === 'string' ? this.standard(stream) : stream;
  }

  /** Of an argument that must be an open file. */
  streamAt(L: Thread, index: number): Stream {
    this.fileAt(L, index);
    return this.streamOf(L, index) ?? this.hooks.lua.luaL_error(L, 'attempt to use a closed file');
  }

  /** Writes the values from `first` up to the file, which is on top. */
  write(L: Thread, stream: Stream, first: number): number {
    const { lua, meter } = this.hooks;
    let errno: Errno | null = null;
    for (let index = first; index < lua.lua_gettop(L); index++) {
      meter.spend(1);
      const bytes = lua.luaL_checkstring(L, index);
      errno ??= stream.write(bytes);
    }
    return errno === null ? 1 : pushFailure(new FengariStack(this.hooks, L), errno);
  }

  /** Replaces the file and the formats, which are all the arguments, with their iterator. */
  pushLines(L: Thread, closesAtEnd: boolean): number {
    const { lua } = this.hooks;
    this.streamAt(L, 1);
    const count = lua.lua_gettop(L);
    if (count - 1 > MAX_LINE_FORMATS) lua.luaL_argerror(L, MAX_LINE_FORMATS + 2, 'too many arguments');
    lua.lua_pushboolean(L, closesAtEnd);
    lua.lua_insert(L, 1);
    lua.lua_pushinteger(L, count);
    lua.lua_insert(L, 1);
    lua.lua_pushcclosure(L, this.nextLine, count + 2);
    return 1;
  }

  readonly methods = {
    close: (L) => {
      const { lua } = this.hooks;
      this.streamAt(L, 1);
      const { release } = this.fileAt(L, 1);
      if (release === undefined) {
        lua.lua_pushnil(L);
        lua.lua_pushstring(L, 'cannot close standard file');
        return 2;
      }
      release();
      lua.lua_pushboolean(L, true);
      return 1;
    },
    flush: (L) => {
      this.streamAt(L, 1);
      this.hooks.lua.lua_pushboolean(L, true);
      return 1;
    },
    lines: (L) => this.pushLines(L, false),
    read: (L) => readFormats(this.hooks, L, this.streamAt(L, 1), 2),
    seek: (L) => {
      const { lua } = this.hooks;
      const stream = this.streamAt(L, 1);
      const whence = WHENCES[lua.luaL_checkoption(L, 2, 'cur', WHENCE_BYTES)] ?? 'cur';
      const position = stream.seek(lua.luaL_optinteger(L, 3, 0), whence);
      const stack = new FengariStack(this.hooks, L);
      if (isErrno(position)) return pushFailure(stack, position);
      stack.pushInteger(position);
      return 1;
    },
    setvbuf: (L) => {
      this.streamAt(L, 1);
      this.hooks.lua.luaL_checkoption(L, 2, null, BUFFER_MODES);
      this.hooks.lua.lua_pushboolean(L, true);
      return 1;
    },
    write: (L) => {
      const stream = this.streamAt(L, 1);
      this.hooks.lua.lua_pushvalue(L, 1);
      return this.write(L, stream, 2);
    },
    __tostring: (L) => {
      const { stream, descriptor } = this.fileAt(L, 1);
      this.hooks.lua.lua_pushstring(L, `file (${stream === null ? 'closed' : `0x${(descriptor + 1).toString(16)}`})`);
      return 1;
    },
  } satisfies Record<string, LibraryFunction>;

  /** The iterator of `lines`. Its upvalues are how many follow the next, whether it closes, the file, and the formats. */
  private readonly nextLine: LibraryFunction = (L) => {
    const { lua } = this.hooks;
    const count = lua.luaL_checkinteger(L, lua.lua_upvalueindex(1));
    lua.lua_settop(L, 0);
    lua.luaL_checkstack(L, count, 'too many arguments');
    for (let position = 3; position < count + 3; position++) lua.lua_pushvalue(L, lua.lua_upvalueindex(position));
    const stream = this.streamOf(L, 1) ?? lua.luaL_error(L, 'file is already closed');
    const results = readFormats(this.hooks, L, stream, 2);
    if (lua.lua_toboolean(L, -results)) return results;
    if (results > 1) lua.luaL_error(L, '%s', lua.luaL_checkstring(L, 1 - results));
    if (lua.lua_toboolean(L, lua.lua_upvalueindex(2))) this.fileAt(L, 1).release?.();
    return 0;
  };

  private fileAt(L: Thread, index: number): FileContents {
    return this.hooks.lua.luaL_checkudata(L, index, FILE) as FileContents;
  }

  private pushClosed(L: Thread, bytes: number): FileContents {
    const { lua } = this.hooks;
    const file = Object.assign(lua.lua_newuserdata(L, bytes), { stream: null, descriptor: -1 });
    lua.luaL_setmetatable(L, FILE);
    return file;
  }
}
