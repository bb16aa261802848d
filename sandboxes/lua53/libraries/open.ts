// All that a script finds in its globals.
import type { LuaFiles } from '../../lua/files.ts';
import { JSON_LIBRARY } from '../../lua/json-library.ts';
import { KIND } from '../../lua/kinds.ts';
import { memoryLibrary } from '../../lua/memory-library.ts';
import type { HostFunction } from '../../lua/stack.ts';
import { type LibraryFunction, REGISTRY, type Thread } from '../fengari.ts';
import type { Hooks } from '../hooks.ts';
import { adaptAll } from '../stack.ts';
import { CollectorControls } from './collector.ts';
import { bit32Functions, oldMathFunctions } from './compatibility.ts';
import { debugFunctions } from './debug.ts';
import { FileObjects } from './file-objects.ts';
import { openIo } from './io.ts';
import { loadingFunctions } from './loading.ts';
import { osFunctions } from './os.ts';
import { openPackage } from './package.ts';
import { OUR_LIBRARIES, searchers } from './searchers.ts';
import { stringFunctions } from './strings.ts';

export class Libraries {
  private readonly hooks: Hooks;
  private readonly files: () => LuaFiles;
  private readonly builtIns: Record<string, Uint8Array>;
  private readonly fileObjects: FileObjects;
  private readonly collector: CollectorControls;

  constructor(hooks: Hooks, files: () => LuaFiles, builtIns: Record<string, Uint8Array>) {
    this.hooks = hooks;
    this.files = files;
    this.builtIns = builtIns;
    this.fileObjects = new FileObjects(hooks);
    this.collector = new CollectorControls(hooks);
  }

  /** Forgets what a job changed outside Lua's tables. */
  reset(): void {
    this.fileObjects.reset();
    this.collector.reset();
  }

  /** Between a setup and its job, which has standard streams of its own. */
  resetStreams(): void {
    this.fileObjects.reset();
  }

  open(L: Thread): void {
    const { hooks, files, fileObjects } = this;
    const { lua } = hooks;
    const empty: LibraryFunction = () => {
      lua.lua_newtable(L);
      return 1;
    };
    const standard = (name: string, open: LibraryFunction, ours: Record<string, LibraryFunction> = {}): void => {
      lua.luaL_requiref(L, name, open, true);
      lua.luaL_setfuncs(L, ours, 0);
      lua.lua_settop(L, 0);
    };
    standard('_G', lua.luaopen_base, {
      collectgarbage: this.collector.collectgarbage,
      ...loadingFunctions(hooks, files, () => fileObjects.standard('stdin')),
    });
    standard('package', () => openPackage(hooks, L, searchers(hooks, files, this.builtIns)));
    standard('coroutine', lua.luaopen_coroutine);
    standard('table', lua.luaopen_table);
    standard('io', () => openIo(hooks, L, fileObjects));
    standard('os', empty, osFunctions(hooks));
    standard('string', lua.luaopen_string, stringFunctions(hooks));
    standard('math', lua.luaopen_math, oldMathFunctions(hooks));
    standard('utf8', lua.luaopen_utf8);
    standard('debug', empty, debugFunctions(hooks));
    standard('bit32', empty, bit32Functions(hooks));

    this.openShared(
      L,
      'memory',
      memoryLibrary(KIND.raw, () => hooks.objectHeap.collect()),
    );
    this.openShared(L, 'json', JSON_LIBRARY);
    lua.lua_pushlightuserdata(L, null);
    lua.lua_setfield(L, -2, 'null');
    lua.lua_settop(L, 0);
  }

  /** Leaves the library on top. */
  private openShared(L: Thread, name: string, functions: Readonly<Record<string, HostFunction>>): void {
    const { lua } = this.hooks;
    lua.luaL_getsubtable(L, REGISTRY, OUR_LIBRARIES);
    lua.luaL_getsubtable(L, -1, name);
    lua.luaL_setfuncs(L, adaptAll(this.hooks, functions), 0);
    lua.lua_pushvalue(L, -1);
    lua.lua_setglobal(L, name);
  }
}
