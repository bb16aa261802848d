// Makes our Lua module from the one in the wasmoon package, which is stock Lua 5.4 compiled by Emscripten.
import { createHash } from 'node:crypto';
import { rename } from '../toolchain/wasm/edit.ts';
import { Listing } from '../toolchain/wasm/listing.ts';
import { meter } from '../toolchain/wasm/meter.ts';
import { shortenCopies } from '../toolchain/wasm/short-copies.ts';
import { allocateFromHost } from './allocation.ts';
import { DISPATCH_LOOPS, keepLinesExact, meterJumpsAndCalls, removeTraps, switchOnOpcode } from './dispatch.ts';
import { editLibraries } from './library.ts';
import { link } from './link.ts';
import { convertNumbersQuickly, inlineHotCalls } from './speed.ts';
import { GLUE_SHA256, SYMBOLS } from './symbols.ts';
import { findRaisingCalls, unwindByFlag } from './unwinding.ts';

const PASSES = [
  'remove-unused-module-elements',
  'dce',
  'inlining-optimizing',
  'precompute-propagate',
  'simplify-locals',
  'vacuum',
  'remove-unused-brs',
  'remove-unused-module-elements',
];

export function assemble(glue: Uint8Array, runtime: string): Uint8Array {
  if (createHash('sha256').update(glue).digest('hex') !== GLUE_SHA256) {
    throw new Error("wasmoon's glue.wasm is not the one of version 1.16.0, for which the build's edits were written");
  }
  const listing = new Listing(glue);
  rename(listing, SYMBOLS);
  const mayRaise = findRaisingCalls(listing);
  const execute = listing.func('$luaV_execute');

  allocateFromHost(listing);
  editLibraries(listing);
  convertNumbersQuickly(listing);
  keepLinesExact(execute);
  removeTraps(execute, mayRaise);
  switchOnOpcode(execute);
  unwindByFlag(listing, mayRaise);
  shortenCopies(listing);
  meterJumpsAndCalls(execute);
  meter(listing, (func, index) => func === execute && DISPATCH_LOOPS.has(func.body[index] ?? ''));
  inlineHotCalls(listing);
  link(listing, runtime);
  return listing.toBinary(PASSES);
}
