// The `io` library, with the three standard streams for its only files. They answer as a C library's pipes would.
import { TYPE } from '../../lua/stack.ts';
import { type LibraryFunction, REGISTRY, type Thread } from '../fengari.ts';
import type { Hooks } from '../hooks.ts';
import { Stdin } from './stdin.ts';

const STREAMS = ['stdin', 'stdout', 'stderr'] as const;
type Stream = (typeof STREAMS)[number];

const FILE = 'FILE*';
/** The registry's names for the default files. A job's changes to them go when the registry is restored. */
const [INPUT, OUTPUT] = ['_IO_input', '_IO_output'];
const WHENCES = ['set', 'cur', 'end'].map((name) => Buffer.from(name));
const BUFFER_MODES = ['no', 'full', 'line'].map((name) => Buffer.from(name));
const MAX_LINE_FORMATS = 250;
const ERRNO = { 'Bad file descriptor': 9, 'Illegal seek': 29 } as const;

export class IoLibrary {
  private readonly hooks: Hooks;
  /** By the object that fengari keeps in each file's userdata. */
  private readonly streams = new WeakMap<object, Stream>();
  private stdin: Stdin | null = null;

  constructor(hooks: Hooks) {
    this.hooks = hooks;
  }

  reset(): void {
    this.stdin = null;
  }

  /** Pushes the library. */
  readonly open: LibraryFunction = (L) => {
    const { lua } = this.hooks;
    const { close, flush, lines } = this.methods;
    lua.luaL_newlib(L, {
      close: (L) => (lua.lua_gettop(L) === 0 ? this.onDefault(L, OUTPUT, close) : close(L)),
      flush: (L) => this.onDefault(L, OUTPUT, flush),
      input: (L) => this.chooseDefault(L, INPUT),
      lines: (L) => {
        if (lua.lua_type(L, 1) > TYPE.nil) lua.luaL_error(L, '%s: Permission denied', lua.luaL_checkstring(L, 1));
        if (lua.lua_gettop(L) > 0) lua.lua_remove(L, 1);
        return this.onDefault(L, INPUT, lines);
      },
      output: (L) => this.chooseDefault(L, OUTPUT),
      read: (L) => {
        const stream = this.pushDefault(L, INPUT);
        lua.lua_settop(L, -2);
        return this.read(L, stream, 1);
      },
      type: (L) => {
        lua.luaL_checkany(L, 1);
        if (lua.luaL_testudata(L, 1, FILE) === null) lua.lua_pushnil(L);
        else lua.lua_pushstring(L, 'file');
        return 1;
      },
      write: (L) => this.write(L, this.pushDefault(L, OUTPUT), 1),
    });
    lua.luaL_newmetatable(L, FILE);
    lua.luaL_setfuncs(L, this.methods, 0);
    lua.lua_pushvalue(L, -1);
    lua.lua_setfield(L, -2, '__index');
    lua.lua_settop(L, -2);
    for (const stream of STREAMS) {
      this.streams.set(lua.lua_newuserdata(L, 0), stream);
      lua.luaL_setmetatable(L, FILE);
      if (stream !== 'stderr') {
        lua.lua_pushvalue(L, -1);
        lua.lua_setfield(L, REGISTRY, stream === 'stdin' ? INPUT : OUTPUT);
      }
      lua.lua_setfield(L, -2, stream);
    }
    return 1;
  };

  private readonly methods = {
    close: (L) => {
      this.streamAt(L, 1);
      this.hooks.lua.lua_pushnil(L);
      this.hooks.lua.lua_pushstring(L, 'cannot close standard file');
      return 2;
    },
    flush: (L) => {
      this.streamAt(L, 1);
      this.hooks.lua.lua_pushboolean(L, true);
      return 1;
    },
    lines: (L) => {
      const { lua } = this.hooks;
      this.streamAt(L, 1);
      const count = lua.lua_gettop(L);
      if (count - 1 > MAX_LINE_FORMATS) lua.luaL_argerror(L, MAX_LINE_FORMATS + 2, 'too many arguments');
      lua.lua_pushinteger(L, count);
      lua.lua_insert(L, 1);
      lua.lua_pushcclosure(L, this.nextLine, count + 1);
      return 1;
    },
    read: (L) => this.read(L, this.streamAt(L, 1), 2),
    seek: (L) => {
      this.streamAt(L, 1);
      this.hooks.lua.luaL_checkoption(L, 2, 'cur', WHENCES);
      return this.failure(L, 'Illegal seek');
    },
    // Nothing is ever held back: a job that is stopped keeps all that it has written.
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
      const descriptor = STREAMS.indexOf(this.streamAt(L, 1));
      this.hooks.lua.lua_pushstring(L, `file (0x${descriptor + 1})`);
      return 1;
    },
  } satisfies Record<string, LibraryFunction>;

  /** The iterator of `lines`. Its upvalues are how many follow, the file, and the formats. */
  private readonly nextLine: LibraryFunction = (L) => {
    const { lua } = this.hooks;
    const count = lua.luaL_checkinteger(L, lua.lua_upvalueindex(1));
    lua.lua_settop(L, 0);
    lua.luaL_checkstack(L, count, 'too many arguments');
    for (let position = 2; position <= count + 1; position++) lua.lua_pushvalue(L, lua.lua_upvalueindex(position));
    const stream = this.streamAt(L, 1);
    if (stream !== 'stdin') lua.luaL_error(L, 'Bad file descriptor');
    const results = this.read(L, stream, 2);
    return lua.lua_toboolean(L, -results) ? results : 0;
  };

  private streamAt(L: Thread, index: number): Stream {
    return this.streams.get(this.hooks.lua.luaL_checkudata(L, index, FILE)) as Stream;
  }

  /** Answers a default file's stream, and leaves the file on top. */
  private pushDefault(L: Thread, name: string): Stream {
    this.hooks.lua.lua_getfield(L, REGISTRY, name);
    return this.streams.get(this.hooks.lua.lua_touserdata(L, -1)) as Stream;
  }

  private onDefault(L: Thread, name: string, method: LibraryFunction): number {
    this.pushDefault(L, name);
    this.hooks.lua.lua_insert(L, 1);
    return method(L);
  }

  private chooseDefault(L: Thread, name: string): number {
    const { lua } = this.hooks;
    if (lua.lua_type(L, 1) > TYPE.nil) {
      const path = lua.lua_tostring(L, 1);
      if (path !== null) lua.luaL_error(L, "cannot open file '%s' (Permission denied)", path);
      this.streamAt(L, 1);
      lua.lua_pushvalue(L, 1);
      lua.lua_setfield(L, REGISTRY, name);
    }
    this.pushDefault(L, name);
    return 1;
  }

  private read(L: Thread, stream: Stream, first: number): number {
    if (stream !== 'stdin') return this.failure(L, 'Bad file descriptor');
    this.stdin ??= new Stdin(this.hooks, this.hooks.job().script.stdin);
    return this.stdin.read(L, first);
  }

  /** Writes the values from `first` up to the file, which is on top. */
  private write(L: Thread, stream: Stream, first: number): number {
    const { lua, meter } = this.hooks;
    if (stream === 'stdin') return this.failure(L, 'Bad file descriptor');
    for (let index = first; index < lua.lua_gettop(L); index++) {
      meter.spend(1);
      this.hooks.job().output.write(stream, lua.luaL_checkstring(L, index));
    }
    return 1;
  }

  private failure(L: Thread, message: keyof typeof ERRNO): number {
    const { lua } = this.hooks;
    lua.lua_pushnil(L);
    lua.lua_pushstring(L, message);
    lua.lua_pushinteger(L, ERRNO[message]);
    return 3;
  }
}
