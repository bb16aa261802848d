// Where `require`, `loadfile` and `dofile` get their code. glue/loading.c is the other end.
import type { Layout } from '../allocator/layout.ts';
import { isErrno } from '../files/errno.ts';
import { BUILT_INS } from '../lua/built-ins.ts';
import { atPath } from '../lua/file-calls.ts';
import { type LuaFiles, moduleError } from '../lua/files.ts';
import { type HostFunction, pushText, toText } from '../lua/stack.ts';
import { MAX_ERROR_BYTES } from '../runtime/errors.ts';
import { bytesAt } from '../wasm/bytes.ts';
import type { Compiler } from './compiler.ts';
import type { HostFunctions } from './host-functions.ts';
import { forC } from './streams.ts';

const GLOBAL_LIBRARIES = ['json', 'memory'];
const MAX_MODULE_NAME_BYTES = 1024;

export interface ModuleSources {
  layout: Layout;
  compiler: Compiler;
  hostFunctions: HostFunctions;
  /** The code of the built-in modules that are written in Lua, by name. */
  builtIns: ReadonlyMap<string, Uint8Array>;
  files(): LuaFiles;
}

export function moduleImports(sources: ModuleSources): WebAssembly.ModuleImports {
  const { layout, compiler, hostFunctions, builtIns, files } = sources;

  const findModule: HostFunction = (stack, job) => {
    const name = toText(stack, 1, MAX_MODULE_NAME_BYTES);
    const file = files().findModule(name);
    if (file === null) {
      // A script called json.lua that requires "json" means the library, not itself.
      if (!GLOBAL_LIBRARIES.includes(name) || job.given.name !== `${name}.lua`) return 0;
      stack.pushNil();
      return 1;
    }
    if (!compiler.compile(`@${file}`, files().moduleCode(file))) {
      throw moduleError(name, file, toText(stack, -1, MAX_ERROR_BYTES));
    }
    pushText(stack, file);
    return 2;
  };

  const findBuiltIn: HostFunction = (stack) => {
    const name = toText(stack, 1, MAX_MODULE_NAME_BYTES);
    const code = builtIns.get(name);
    if (code === undefined) return 0;
    // Only a stack that is nearly full can fail it.
    if (!compiler.compile(`=[${name}]`, code)) throw moduleError(name, name, toText(stack, -1, MAX_ERROR_BYTES));
    hostFunctions.pushLibrary(BUILT_INS[name]?.functions ?? {});
    return 2;
  };

  return {
    findModule: (L: number): number => hostFunctions.run(L, findModule),
    findBuiltIn: (L: number): number => hostFunctions.run(L, findBuiltIn),
    offerStdin: (readAhead: number, length: number): void =>
      compiler.offer(files().stdinCode(bytesAt(layout, readAhead, length))),
    offerFile(path: number, length: number): number {
      const code = atPath(bytesAt(layout, path, length), (text) => files().fileCode(text));
      if (isErrno(code)) return forC(code);
      compiler.offer(code);
      return 0;
    },
  };
}
