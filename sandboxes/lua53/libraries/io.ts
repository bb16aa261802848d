// The `io` library, on the job's files.
import { ERRNO, type Errno } from '../../files/errno.ts';
import { atPath, nameAt, pushFailure, pushFileResult } from '../../lua/file-calls.ts';
import { TYPE } from '../../lua/stack.ts';
import { type LibraryFunction, REGISTRY, type Thread } from '../fengari.ts';
import type { Hooks } from '../hooks.ts';
import { toLatin1 } from '../memory/strings.ts';
import { FengariStack } from '../stack.ts';
import { type FileObjects, STANDARD_STREAMS } from './file-objects.ts';
import { readFormats } from './formats.ts';
import type { Stream } from './stream.ts';

type Default = 'input' | 'output';

/** The registry's names for the default files. A job's changes to them go when the registry is restored. */
const DEFAULTS = { input: '_IO_input', output: '_IO_output' } as const;
const MAX_MODE_BYTES = 16;

/** Pushes the library. */
export function openIo(hooks: Hooks, L: Thread, objects: FileObjects): number {
  const { lua } = hooks;

  function pathAt(L: Thread): Buffer {
    lua.luaL_checkstring(L, 1);
    return nameAt(new FengariStack(hooks, L), 'open', 1);
  }

  function modeAt(L: Thread, valid: RegExp): string {
    const bytes = lua.luaL_optstring(L, 2, 'r');
    const mode = bytes.length <= MAX_MODE_BYTES ? toLatin1(bytes) : '';
    return valid.test(mode) ? mode : lua.luaL_argerror(L, 2, 'invalid mode');
  }

  const pushOpened = (L: Thread, name: Buffer, mode: string): Errno | null =>
    atPath(name, (path) => objects.pushOpened(L, path, mode));

  /** Replaces the name that is the first argument with its file. */
  function openInPlace(L: Thread, mode: string): void {
    const name = pathAt(L);
    const errno = pushOpened(L, name, mode);
    if (errno !== null) lua.luaL_error(L, "cannot open file '%s' (%s)", name, ERRNO[errno].message);
    lua.lua_replace(L, 1);
  }

  /** Answers a default file's stream, and leaves the file on top. */
  function pushDefault(L: Thread, which: Default): Stream {
    lua.lua_getfield(L, REGISTRY, DEFAULTS[which]);
    return objects.streamOf(L, -1) ?? lua.luaL_error(L, 'standard %s file is closed', which);
  }

  function chooseDefault(L: Thread, which: Default, mode: string): number {
    if (lua.lua_type(L, 1) > TYPE.nil) {
      if (lua.lua_tostring(L, 1) !== null) openInPlace(L, mode);
      objects.streamAt(L, 1);
      lua.lua_pushvalue(L, 1);
      lua.lua_setfield(L, REGISTRY, DEFAULTS[which]);
    }
    lua.lua_getfield(L, REGISTRY, DEFAULTS[which]);
    return 1;
  }

  lua.luaL_newlib(L, {
    close(L) {
      if (lua.lua_gettop(L) === 0) lua.lua_getfield(L, REGISTRY, DEFAULTS.output);
      return objects.methods.close(L);
    },
    flush(L) {
      pushDefault(L, 'output');
      lua.lua_pushboolean(L, true);
      return 1;
    },
    input: (L) => chooseDefault(L, 'input', 'r'),
    lines(L) {
      if (lua.lua_gettop(L) === 0) lua.lua_pushnil(L);
      const isNamed = lua.lua_type(L, 1) !== TYPE.nil;
      if (isNamed) {
        openInPlace(L, 'r');
      } else {
        lua.lua_getfield(L, REGISTRY, DEFAULTS.input);
        lua.lua_replace(L, 1);
      }
      return objects.pushLines(L, isNamed);
    },
    open(L) {
      const name = pathAt(L);
      const errno = pushOpened(L, name, modeAt(L, /^[rwa]\+?b*$/));
      return errno === null ? 1 : pushFileResult(new FengariStack(hooks, L), errno, name);
    },
    output: (L) => chooseDefault(L, 'output', 'w'),
    /** There is no shell to start. */
    popen(L) {
      const command = pathAt(L);
      modeAt(L, /^[rw]$/);
      return pushFileResult(new FengariStack(hooks, L), 'ENOENT', command);
    },
    read(L) {
      const stream = pushDefault(L, 'input');
      lua.lua_settop(L, -2);
      return readFormats(hooks, L, stream, 1);
    },
    tmpfile(L) {
      const errno = objects.pushOpened(L, null, 'w+');
      return errno === null ? 1 : pushFailure(new FengariStack(hooks, L), errno);
    },
    type(L) {
      lua.luaL_checkany(L, 1);
      lua.lua_pushstring(L, objects.typeAt(L, 1));
      return 1;
    },
    write: (L) => objects.write(L, pushDefault(L, 'output'), 1),
  } satisfies Record<string, LibraryFunction>);

  objects.makeMetatable(L);
  for (const name of STANDARD_STREAMS) {
    objects.pushStandard(L, name);
    if (name !== 'stderr') {
      lua.lua_pushvalue(L, -1);
      lua.lua_setfield(L, REGISTRY, name === 'stdin' ? DEFAULTS.input : DEFAULTS.output);
    }
    lua.lua_setfield(L, -2, name);
  }
  return 1;
}
