import { loadBuiltIns } from '../lua/built-ins.ts';
import { createSandbox } from '../runtime/sandbox.ts';
import type { Language } from '../types.ts';
import { type FengariAssets, FengariInterpreter } from './interpreter.ts';
import { REAL_BYTES_PER_BYTE } from './memory/model.ts';
import { readFengari } from './private-copy.ts';

export const lua53: Language<FengariAssets> = {
  id: 'lua5.3',
  aliases: [],
  version: '5.3',
  defaultName: 'main.lua',
  notes: [
    'It runs on fengari, in JavaScript, so its isolation is weaker than that of the WebAssembly interpreters.',
    'Integers have 32 bits and wrap; a larger integer in the source or in JSON becomes a float.',
    '__gc never runs.',
    `The sizes of Lua objects are modelled: they live on the JavaScript heap, which takes up to ${REAL_BYTES_PER_BYTE} times as much.`,
    'Only raw blocks are really guarded. The block of a Lua object has guards, but does not hold its bytes.',
    'The only files and environment are those of the job. There are no processes, C modules or JavaScript objects, and load takes only text.',
    'The debug library does not reach the state of library functions, the real registry or the metatable of a userdata.',
    'cjson and lfs are built in, but not lpeg, re or bit.',
    "It cannot be kept between jobs, and a stored script's setup runs again before each.",
    'Local time is UTC, and the only locale is "C".',
  ],
  realBytesPerByte: REAL_BYTES_PER_BYTE,
  canKeep: false,
  load: async () => ({ source: await readFengari(), builtIns: await loadBuiltIns() }),
  boot: (assets) => createSandbox(new FengariInterpreter(assets), lua53),
};
