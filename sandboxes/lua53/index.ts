import { createSandbox } from '../runtime/sandbox.ts';
import type { Language } from '../types.ts';
import { type FengariSource, readFengari } from './copy/source.ts';
import { FengariInterpreter } from './interpreter.ts';

export const lua53: Language<FengariSource> = {
  id: 'lua5.3',
  aliases: [],
  version: '5.3',
  defaultName: 'main.lua',
  notes: [
    'It runs on fengari, in JavaScript, so its isolation is weaker than that of the WebAssembly interpreters.',
    'Integers have 32 bits and wrap; a larger integer in the source or in JSON becomes a float.',
    '__gc never runs.',
    'The sizes of Lua objects are modelled: they live on the JavaScript heap, which takes up to 8 times as much.',
    'Only raw blocks are really guarded. The block of a Lua object has guards, but does not hold its bytes.',
    'There are no files, processes, environment or JavaScript objects, and load takes only text.',
    'The debug library has only traceback and getinfo.',
    'Local time is UTC, and the only locale is "C".',
  ],
  load: readFengari,
  boot: (source) => createSandbox(new FengariInterpreter(source)),
};
