// What only Lua 5.1's structures have. glue/offsets.h has the numbers.
import { Offsets } from '../lua-wasm/offsets.ts';

export class Lua51Offsets extends Offsets {
  /** A thread's frames are one array, whose first is the host's. */
  threadFrames = 0;
  threadSavedPc = 0;
  threadGlobals = 0;
  frameBytes = 0;
  frameBase = 0;
  frameTailCalls = 0;
  numberTag = 0;
  closureTag = 0;
  closureIsC = 0;
  closureEnvironment = 0;
  prototypeLines = 0;
  stringLength = 0;
  userdataEnvironment = 0;
  userdataContents = 0;
  /** The address of a list of pointers that ends with 0. */
  fixedStrings = 0;
}
